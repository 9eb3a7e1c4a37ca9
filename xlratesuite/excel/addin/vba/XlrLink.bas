Option Explicit
Option Private Module
' The one module that touches xlwings, and the parts of Excel that LibreOffice lacks.
' A workbook can call any procedure of a loaded add-in, so none takes Python code or changes a setting.

Private Const BRIDGE As String = "{{BRIDGE}}"
Private Const RETRY_SECONDS As Double = 20
Private Const CLIP_CELLS As Double = 10000
Private Const NOT_AVAILABLE As Long = 2042

Private aimedAt As Object
Private startFailure As String
Private startFailedAt As Double

' A number, a table, or FAILURE and the reason; #N/A while the inputs are only half given.
Public Function AskPython(ByVal formulaName As String, ByVal given As Variant) As Variant
    #If Mac Then
        AskPython = FAILURE & "Formulas need Excel for Windows. On a Mac, use the buttons of the xlratesuite tab."
    #Else
        Dim sent() As Variant, places As String, i As Long, source As Range, outcome As Variant, lack As String
        AskPython = CVErr(NOT_AVAILABLE)
        If InFunctionWizard() Then Exit Function
        On Error GoTo refused
        If TypeName(Application.Caller) = "Range" Then CheckDates Application.Caller
        ReDim sent(0 To UBound(given) + 2)
        For i = 0 To UBound(given)
            If TypeName(given(i)) = "Range" Then
                Set source = Clipped(given(i))
                ' Value2, since Value cuts a currency-formatted number to four places.
                sent(i + 2) = source.Value2
                If IsUncalculated(source, sent(i + 2)) Then Exit Function
                places = places & given(i).Worksheet.Name & ":" & given(i).Row & ":" & given(i).Column
            Else
                sent(i + 2) = given(i)
            End If
            places = places & "/"
        Next i
        sent(0) = formulaName
        sent(1) = places & CallerFolder()
        On Error GoTo unanswered
        outcome = Python().CallUDF(BRIDGE, "formula", sent)
        lack = LackOfRoom(formulaName, outcome)
        If lack = "" Then AskPython = outcome Else AskPython = FAILURE & lack
        Exit Function
refused:
        AskPython = FAILURE & Err.Description
        Exit Function
unanswered:
        AskPython = FAILURE & Unanswered(Err.Description)
    #End If
End Function

' Names the workbook of the next press.
Public Sub Aim(ByVal book As Object)
    Set aimedAt = book
End Sub

' What to tell the user, if anything. On a Mac, Python goes on alone and shows its own message.
Public Function PressInPython(ByVal action As String, ByVal subject As String) As String
    Dim book As Workbook
    On Error GoTo failed
    Set book = aimedAt
    Set aimedAt = Nothing
    #If Mac Then
        If book Is Nothing Then PressOnMac action, subject, "" Else PressOnMac action, subject, book.Name
    #Else
        Dim cell As Range
        If book Is Nothing Then Set book = ThisWorkbook
        If book.Worksheets.Count = 0 Then Set book = ThisWorkbook
        ' Python finds the workbook from one of its cells.
        Set cell = book.Worksheets(1).Range("A1")
        startFailure = ""
        PressInPython = Python().CallUDF(BRIDGE, "button", Array(action, subject, cell))
    #End If
    Exit Function
failed:
    PressInPython = Unanswered(Err.Description)
End Function

' Without the pause, each of a sheet's formulas would wait for its own failed start.
Private Function Python() As Object
    If startFailure <> "" And Abs(Timer - startFailedAt) < RETRY_SECONDS Then Err.Raise 1000, "xlratesuite", startFailure
    On Error GoTo failed
    Set Python = XLPy()
    startFailure = ""
    Exit Function
failed:
    startFailure = Err.Description
    startFailedAt = Timer
    Err.Raise 1000, "xlratesuite", startFailure
End Function

Private Function Unanswered(ByVal cause As String) As String
    If InStr(cause, "Traceback") > 0 Then cause = "It failed while loading xlratesuite."
    Unanswered = "Python did not answer. " & Left$(cause, 170) & " Restart Excel." & SeeDoctor()
End Function

' Whole columns stop at the last used cell.
Private Function Clipped(ByVal source As Range) As Range
    Dim used As Range, tall As Long, wide As Long
    If source.Areas.Count > 1 Then Err.Raise 1000, "xlratesuite", "An argument is several separate ranges. Select one block of cells."
    CheckDates source
    If source.CountLarge > CLIP_CELLS Then
        Set used = source.Worksheet.UsedRange
        tall = Within(used.Row + used.Rows.Count - source.Row, source.Rows.Count)
        wide = Within(used.Column + used.Columns.Count - source.Column, source.Columns.Count)
        Set source = source.Resize(tall, wide)
    End If
    Set Clipped = source
End Function

' A formula that Excel has yet to calculate arrives as an empty cell. Excel calls again once it has.
Private Function IsUncalculated(ByVal source As Range, values As Variant) As Boolean
    Dim entries As Variant, some As Variant, r As Long, c As Long
    On Error GoTo unknown
    some = source.HasFormula
    If Not IsNull(some) Then
        If Not some Then Exit Function
    End If
    If Not IsArray(values) Then
        IsUncalculated = IsEmpty(values)
        Exit Function
    End If
    For r = 1 To UBound(values, 1)
        For c = 1 To UBound(values, 2)
            If IsEmpty(values(r, c)) Then
                If IsEmpty(entries) Then entries = source.Formula
                If Left$(entries(r, c), 1) = "=" Then
                    IsUncalculated = True
                    Exit Function
                End If
            End If
        Next c
    Next r
unknown:
End Function

' A fixed array, the only kind in Excel 2016 and 2019, would drop the rest of a table, and its warnings.
Private Function LackOfRoom(ByVal formulaName As String, outcome As Variant) As String
    Dim place As Range, tall As Long, wide As Long
    If Not IsArray(outcome) Or TypeName(Application.Caller) <> "Range" Then Exit Function
    Set place = Application.Caller
    If place.CountLarge = 1 Then Exit Function
    If Spills(place.Cells(1, 1)) Or Not IsOutermost(formulaName, CallerFormula()) Then Exit Function
    tall = Extent(outcome, 1)
    wide = Extent(outcome, 2)
    If wide = 0 Then
        wide = tall
        tall = 1
    End If
    If tall > place.Rows.Count Or wide > place.Columns.Count Then
        LackOfRoom = "The result needs " & tall & " rows and " & wide & " columns, and this array formula has " & place.Rows.Count & " and " & place.Columns.Count & ". Select a range of that size, press F2, then Ctrl+Shift+Enter."
    End If
End Function

' 0 for the second dimension of a single row.
Private Function Extent(table As Variant, ByVal dimension As Long) As Long
    On Error Resume Next
    Extent = UBound(table, dimension) - LBound(table, dimension) + 1
End Function

Private Function Spills(ByVal cell As Object) As Boolean
    On Error Resume Next
    Spills = cell.HasSpill
End Function

Private Function CallerFolder() As String
    On Error Resume Next
    CallerFolder = Application.Caller.Worksheet.Parent.Path
End Function

' Excel lists a link to the add-in once any formula is bound to it.
Public Function IsUnboundTemplate(ByVal book As Object) As Boolean
    #If Mac Then
        ' No formulas, so nothing to bind.
    #Else
        Dim links As Variant, link As Variant
        On Error GoTo other
        If book.Names("{{TEMPLATE_NAME}}") Is Nothing Or book.Worksheets("{{FORMULAS}}") Is Nothing Then Exit Function
        links = book.LinkSources(1)
        If IsArray(links) Then
            For Each link In links
                If InStr(1, link, "xlratesuite", vbTextCompare) > 0 Then Exit Function
            Next link
        End If
        IsUnboundTemplate = True
other:
    #End If
End Function

Private Function Within(ByVal wanted As Long, ByVal most As Long) As Long
    Within = IIf(wanted < 1, 1, IIf(wanted > most, most, wanted))
End Function

' Dates cross as serial numbers, which the 1904 system would move by four years.
Private Sub CheckDates(ByVal source As Range)
    If source.Worksheet.Parent.Date1904 Then Err.Raise 1000, "xlratesuite", "This workbook uses the 1904 date system, which the formulas do not read. Use the buttons, or a workbook made with New from template."
End Sub

Public Function CallerFormula() As String
    On Error Resume Next
    CallerFormula = Application.Caller.Cells(1, 1).Formula
End Function

' The cells that hold the formula behind the active cell; Nothing where no cell is active.
Public Function ActiveFormulaCells() As Object
    Dim cell As Object, whole As Object
    On Error Resume Next
    Set cell = ActiveCell
    Set whole = cell.SpillParent
    If whole Is Nothing Then Set whole = cell.CurrentArray
    If whole Is Nothing Then Set whole = cell
    Set ActiveFormulaCells = whole
End Function

Public Sub Recalculate(ByVal target As Object)
    target.Calculate
End Sub

Public Function HasWorkbook() As Boolean
    HasWorkbook = Not ActiveWorkbook Is Nothing
End Function

Public Sub Tell(ByVal message As String)
    MsgBox message, vbInformation, "xlratesuite"
End Sub

Public Sub Describe(ByVal formulaName As String, ByVal summary As String, ByVal helps As Variant)
    #If Mac Then
        ' No formulas, so no help.
    #Else
        Application.MacroOptions Macro:="'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & formulaName, Description:=summary, Category:="xlratesuite", ArgumentDescriptions:=helps
    #End If
End Sub
