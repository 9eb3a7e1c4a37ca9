Option Explicit
' Stands in for the add-in's XlrLink in LibreOffice, which has no DLL, Value2 or Application.Caller.

Global python As Object
Global chosenBook As Object
Global chosenCell As Object

Public Function Connect(job As Object) As String
    Set python = job
    Connect = "connected"
End Function

Public Sub Choose(book As Object, cell As Object)
    Set chosenBook = book
    Set chosenCell = cell
End Sub

Private Function Ask(message As Variant) As Variant
    Dim wrapped As New com.sun.star.beans.NamedValue
    wrapped.Value = message
    Ask = python.execute(Array(wrapped))
End Function

Public Function AskPython(ByVal formulaName As String, ByVal given As Variant) As Variant
    Dim sent() As Variant, answered As Variant, table() As Variant, places As String
    Dim i As Long, r As Long, c As Long, corner As Object
    ReDim sent(0 To UBound(given) + 3)
    For i = 0 To UBound(given)
        If IsObject(given(i)) Then
            sent(i + 3) = given(i).CellRange.getDataArray()
            Set corner = given(i).CellRange.RangeAddress
            places = places & given(i).CellRange.Spreadsheet.Name & ":" & (corner.StartRow + 1) & ":" & (corner.StartColumn + 1)
        Else
            sent(i + 3) = given(i)
        End If
        places = places & "/"
    Next i
    sent(0) = "formula"
    sent(1) = formulaName
    sent(2) = places
    answered = Ask(sent)
    If IsArray(answered) Then
        ReDim table(0 To UBound(answered), 0 To UBound(answered(0)))
        For r = 0 To UBound(table, 1)
            For c = 0 To UBound(table, 2)
                table(r, c) = answered(r)(c)
            Next c
        Next r
        AskPython = table
    Else
        AskPython = answered
    End If
End Function

Public Sub Aim(ByVal book As Object)
End Sub

Public Function PressInPython(ByVal action As String, ByVal subject As String) As String
    PressInPython = Ask(Array("button", action, subject))
End Function

Public Function CallerFormula() As String
    If Not chosenCell Is Nothing Then CallerFormula = chosenCell.Formula
End Function

Public Function ActiveFormulaCells() As Object
    Set ActiveFormulaCells = chosenCell
End Function

Public Sub Recalculate(ByVal target As Object)
    chosenBook.calculateAll()
End Sub

Public Function HasWorkbook() As Boolean
    HasWorkbook = True
End Function

Public Sub Tell(ByVal message As String)
    Ask Array("tell", message)
End Sub

Public Sub Describe(ByVal formulaName As String, ByVal summary As String, ByVal helps As Variant)
    Ask Array("describe", formulaName, summary, helps)
End Sub

Public Function IsUnboundTemplate(ByVal book As Object) As Boolean
End Function
