Option Explicit
' Excel refuses to register help while no workbook is visible, as at start-up, so it is tried until it works.

Private WithEvents host As Application

Private Sub Workbook_Open()
    Set host = Application
    TryToRegister
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    TryToRegister
End Sub

Private Sub TryToRegister()
    On Error GoTo later
    RegisterHelp
    Set host = Nothing
later:
    ThisWorkbook.Saved = True
End Sub
