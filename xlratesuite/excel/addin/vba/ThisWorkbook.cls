Option Explicit

Private WithEvents host As Application
Private registered As Boolean

Private Sub Workbook_Open()
    Set host = Application
    TryToRegister
End Sub

Private Sub Workbook_BeforeClose(Cancel As Boolean)
    AbandonRun
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    If Not registered Then TryToRegister
End Sub

Private Sub host_WorkbookOpen(ByVal Wb As Workbook)
    BindTemplate Wb
End Sub

' Excel refuses to register help while no workbook is visible, as at start-up, so it is tried until it works.
Private Sub TryToRegister()
    On Error GoTo later
    RegisterHelp
    registered = True
later:
    ThisWorkbook.Saved = True
End Sub
