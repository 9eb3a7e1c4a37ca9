Option Explicit
Option Private Module
' The function wizard calls a formula at each key that is typed into it.

#If Mac Then
#Else
Private Declare PtrSafe Function FindWindowExA Lib "user32" (ByVal parent As LongPtr, ByVal after As LongPtr, ByVal kind As String, ByVal title As String) As LongPtr
Private Declare PtrSafe Function IsWindowVisible Lib "user32" (ByVal handle As LongPtr) As Long
Private Declare PtrSafe Function GetWindowThreadProcessId Lib "user32" (ByVal handle As LongPtr, owner As Long) As Long
Private Declare PtrSafe Function GetCurrentProcessId Lib "kernel32" () As Long

' Find and Replace is a window of the same class, and stays open while the user edits cells.
' In every language, only the wizard has both edit boxes and a scroll bar.
Public Function InFunctionWizard() As Boolean
    Dim handle As LongPtr, owner As Long, found As Boolean
    On Error GoTo unknown
    Do
        handle = FindWindowExA(0, handle, "bosa_sdm_XL9", vbNullString)
        If handle = 0 Then Exit Function
        GetWindowThreadProcessId handle, owner
        If owner = GetCurrentProcessId() And IsWindowVisible(handle) <> 0 Then
            found = HasChild(handle, "ScrollBar") And HasChild(handle, "EDTBX")
        End If
    Loop Until found
    InFunctionWizard = True
unknown:
End Function

Private Function HasChild(ByVal handle As LongPtr, ByVal kind As String) As Boolean
    HasChild = (FindWindowExA(handle, 0, kind, vbNullString) <> 0)
End Function
#End If
