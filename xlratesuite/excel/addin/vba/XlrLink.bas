Option Explicit
Option Private Module
' The one module that touches xlwings, and the parts of Excel that LibreOffice lacks.
' A workbook can call any procedure of a loaded add-in, so none takes Python code or changes a setting.

Private Const BRIDGE As String = "{{BRIDGE}}"
Private Const RETRY_SECONDS As Double = 20
Private Const CLIP_CELLS As Double = 10000
Private Const SEE_DOCTOR As String = " Restart Excel, then run 'xlratesuite doctor' in a terminal."

Private startFailure As String
Private startFailedAt As Double

' A number, a table, or FAILURE and the reason.
Public Function AskPython(ByVal formulaName As String, ByVal given As Variant) As Variant
    #If Mac Then
        AskPython = FAILURE & "Formulas need Excel for Windows. On a Mac, use the buttons of the xlratesuite tab."
    #Else
        Dim sent() As Variant, places As String, i As Long
        On Error GoTo refused
        If TypeName(Application.Caller) = "Range" Then CheckDates Application.Caller
        ReDim sent(0 To UBound(given) + 2)
        For i = 0 To UBound(given)
            If TypeName(given(i)) = "Range" Then
                sent(i + 2) = ValuesOf(given(i))
                places = places & given(i).Worksheet.Name & ":" & given(i).Row & ":" & given(i).Column
            Else
                sent(i + 2) = given(i)
            End If
            places = places & "/"
        Next i
        sent(0) = formulaName
        sent(1) = places
        On Error GoTo unanswered
        AskPython = Python().CallUDF(BRIDGE, "formula", sent)
        Exit Function
refused:
        AskPython = FAILURE & Err.Description
        Exit Function
unanswered:
        AskPython = FAILURE & Unanswered(Err.Description)
    #End If
End Function

' What to tell the user, if anything. On a Mac, Python goes on alone and shows its own message.
Public Function PressInPython(ByVal action As String, ByVal subject As String) As String
    Dim book As Workbook
    On Error GoTo failed
    Set book = ActiveWorkbook
    #If Mac Then
        If book Is Nothing Then PressOnMac action, subject, "" Else PressOnMac action, subject, book.Name
    #Else
        Dim server As Object
        If book Is Nothing Then Set book = ThisWorkbook
        startFailure = ""
        Set server = Python()
        server.SetAttr server.Module("xlwings._xlwindows"), "BOOK_CALLER", book
        PressInPython = server.CallUDF(BRIDGE, "button", Array(action, subject))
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
    Unanswered = "Python did not answer. " & Left$(cause, 170) & SEE_DOCTOR
End Function

' Value2, since Value cuts a currency-formatted number to four places. Whole columns stop at the last used cell.
Private Function ValuesOf(ByVal source As Range) As Variant
    Dim used As Range, tall As Long, wide As Long
    If source.Areas.Count > 1 Then Err.Raise 1000, "xlratesuite", "An argument is several separate ranges. Select one block of cells."
    CheckDates source
    If source.CountLarge > CLIP_CELLS Then
        Set used = source.Worksheet.UsedRange
        tall = Within(used.Row + used.Rows.Count - source.Row, source.Rows.Count)
        wide = Within(used.Column + used.Columns.Count - source.Column, source.Columns.Count)
        Set source = source.Resize(tall, wide)
    End If
    ValuesOf = source.Value2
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
