Option Explicit
Option Private Module
' A study runs in a worker process. Excel stays free, and asks after it each second.

Public Const RUNNING As String = "{{RUNNING}}"
Private Const READY As String = "{{READY}}"

Private runBook As Object
Private due As Date
Private pending As Boolean

Public Function IsRunning(ByVal reply As String) As Boolean
    IsRunning = (Left$(reply, Len(RUNNING)) = RUNNING)
End Function

' The workbook itself is kept, so that it is found again when it is no longer active, or has a new name.
Public Sub Follow(ByVal book As Object, ByVal reply As String)
    StopPolling
    Set runBook = book
    If Not Scheduled(reply) Then Conclude
End Sub

Private Function Scheduled(ByVal reply As String) As Boolean
    On Error Resume Next
    Application.StatusBar = Mid$(reply, Len(RUNNING) + 1)
    On Error GoTo refused
    due = Now + TimeSerial(0, 0, 1)
    Application.OnTime due, PollMacro()
    pending = True
    Scheduled = True
refused:
End Function

Private Function PollMacro() As String
    PollMacro = "'" & Replace(ThisWorkbook.Name, "'", "''") & "'!PollRun"
End Function

' Until the end it changes only the status bar, and so leaves the user's Undo and clipboard alone.
Public Sub PollRun()
    Dim reply As String
    pending = False
    If IsOpen(runBook) Then reply = PressInPython("poll", "") Else reply = PressInPython("closed", "")
    If IsRunning(reply) Then
        If Not Scheduled(reply) Then Conclude
    ElseIf reply = READY Then
        Conclude
    Else
        Set runBook = Nothing
        On Error Resume Next
        Application.StatusBar = False
        On Error GoTo 0
        Report reply
    End If
End Sub

Private Sub Conclude()
    Dim book As Object
    Set book = runBook
    Set runBook = Nothing
    PressFor book, "finish", ""
End Sub

Private Function IsOpen(ByVal book As Object) As Boolean
    Dim other As Object
    If book Is Nothing Then Exit Function
    For Each other In Application.Workbooks
        If other Is book Then IsOpen = True
    Next other
End Function

' A poll that is left pending would make Excel open the add-in again.
Public Sub StopPolling()
    If Not pending Then Exit Sub
    pending = False
    Set runBook = Nothing
    On Error Resume Next
    Application.OnTime due, PollMacro(), , False
End Sub

Public Sub AbandonRun()
    If Not pending Then Exit Sub
    StopPolling
    PressInPython "cancel", ""
    On Error Resume Next
    Application.StatusBar = False
End Sub
