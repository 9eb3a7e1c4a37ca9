Option Explicit
Option Private Module
' What every formula and every button does around its call to Python.

Public Const FAILURE As String = "{{FAILURE}}"
Private Const CELL_CHARACTERS As Long = 255
Private Const BOX_CHARACTERS As Long = 1000

Private explaining As Boolean
Private pressing As Boolean
Private reasons As String

Public Function Answer(ByVal formulaName As String, ByVal isTable As Boolean, ByVal given As Variant) As Variant
    Dim outcome As Variant, reason As String
    Dim pair(0 To 0, 0 To 1) As Variant
    outcome = AskPython(formulaName, given)
    If Not IsFailure(outcome) Then
        Answer = outcome
        Exit Function
    End If
    reason = Mid$(outcome, Len(FAILURE) + 1)
    If explaining And InStr(reasons, reason) = 0 Then reasons = reasons & formulaName & ": " & reason & vbLf & vbLf
    ' Inside another function the reason could be picked out as if it were a result, and IFERROR would miss it.
    If isTable And IsOutermost(formulaName, CallerFormula()) Then
        pair(0, 0) = CVErr(2015)
        pair(0, 1) = Shortened(Replace(reason, vbLf, " "), CELL_CHARACTERS, "... See Explain error.")
        Answer = pair
    Else
        Answer = CVErr(2015)
    End If
End Function

Private Function IsFailure(outcome As Variant) As Boolean
    If IsArray(outcome) Then Exit Function
    If VarType(outcome) = vbString Then IsFailure = (Left$(outcome, Len(FAILURE)) = FAILURE)
End Function

Public Function IsOutermost(ByVal formulaName As String, ByVal formula As String) As Boolean
    Dim start As String
    start = UCase$(Replace(Replace(Replace(formula, " ", ""), "=+", "="), "{=", "="))
    IsOutermost = (Left$(start, Len(formulaName) + 2) = "=" & formulaName & "(")
End Function

Private Function Shortened(ByVal whole As String, ByVal most As Long, ByVal ending As String) As String
    If Len(whole) > most Then whole = Left$(whole, most - Len(ending)) & ending
    Shortened = whole
End Function

' The cell is calculated again and the reasons are noted on the way, so they are never out of date,
' and are at hand in a workbook that has just been opened, or when Python cannot start.
Public Sub ExplainError()
    Dim target As Object
    Set target = ActiveFormulaCells()
    If target Is Nothing Then
        Tell "Select the cell that shows an error, then press Explain error."
        Exit Sub
    End If
    reasons = ""
    explaining = True
    On Error Resume Next
    Recalculate target
    On Error GoTo 0
    explaining = False
    If reasons = "" Then reasons = OtherCause(target.Cells(1, 1))
    Tell Shortened(reasons, BOX_CHARACTERS, "... Mend these first; the log has the whole list.")
End Sub

Private Function OtherCause(ByVal cell As Object) As String
    If InStr(1, cell.Formula, "xlratesuite.xlam", vbTextCompare) > 0 Then
        OtherCause = "This formula is linked to another copy of the add-in. Press Repair formulas."
    ElseIf Not IsError(cell.Value) Then
        OtherCause = "No xlratesuite formula fails in this cell. Select the cell that shows an error."
    ElseIf ErrorNumber(cell.Value) = 2029 Then
        OtherCause = "Excel does not know a name in this formula. Check its spelling, then press Repair formulas."
    ElseIf ErrorNumber(cell.Value) = 2045 Then
        OtherCause = "The result is a table with no room to spill. Clear the cells below and to the right."
    Else
        OtherCause = "No xlratesuite formula fails in this cell: the error is Excel's own, or comes from another cell. Use Formulas, Trace Precedents, and press Explain error on the first cell that fails."
    End If
End Function

Private Function ErrorNumber(ByVal shown As Variant) As Long
    ErrorNumber = Val(Right$(CStr(shown), 4))
End Function

Public Sub Press(ByVal action As String, ByVal subject As String, ByVal needsBook As Boolean)
    If needsBook And Not HasWorkbook() Then
        Tell "Open a workbook first, or make one with New from template. In Protected View, press Enable Editing."
        Exit Sub
    End If
    If action = "cancel" Then StopPolling
    PressFor Nothing, action, subject
End Sub

' A template's formulas were written outside Excel, and may not bind to the add-in until they are entered again.
Public Sub BindTemplate(ByVal book As Object)
    If pressing Then Exit Sub
    If IsUnboundTemplate(book) Then PressFor book, "repair", "{{OPENED}}"
End Sub

' Nothing stands for the active workbook.
' Python restores what it changes. Doing so here as well covers a Python that is ended midway.
Public Sub PressFor(ByVal book As Object, ByVal action As String, ByVal subject As String)
    Dim message As String, mode As Long, drawing As Boolean, listening As Boolean, alerts As Boolean
    On Error Resume Next
    mode = Application.Calculation
    drawing = Application.ScreenUpdating
    listening = Application.EnableEvents
    alerts = Application.DisplayAlerts
    ' Otherwise a long run brings up Excel's "waiting for an OLE action" box.
    Application.DisplayAlerts = False
    Application.StatusBar = "xlratesuite: starting"
    If book Is Nothing Then Set book = ActiveWorkbook
    Aim book
    pressing = True
    message = PressInPython(action, subject)
    pressing = False
    If mode <> 0 Then
        If Application.Calculation <> mode Then Application.Calculation = mode
    End If
    Application.ScreenUpdating = drawing
    Application.EnableEvents = listening
    Application.DisplayAlerts = alerts
    Application.StatusBar = False
    On Error GoTo 0
    If IsRunning(message) Then
        Follow book, message
    Else
        Report message
    End If
End Sub

Public Sub Report(ByVal message As String)
    If message <> "" Then Tell Shortened(message, BOX_CHARACTERS, "...")
End Sub
