' From here on the code is xlratesuite's. It takes the place of xlwings' own settings and launch command,
' which read the active workbook and its folder. Nothing below looks at any workbook.

Private Function GetConfig(ByVal key As String) As String
    #If Mac Then
        Dim handle As Integer, entry As String
        On Error GoTo unreadable
        handle = FreeFile
        Open Environ("HOME") & "/{{MAC_SETTINGS}}" For Input As #handle
        Do While Not EOF(handle)
            Line Input #handle, entry
            If Left$(entry, Len(key) + 1) = key & "=" Then GetConfig = Mid$(entry, Len(key) + 2)
        Loop
        Close #handle
unreadable:
    #Else
        GetConfig = GetSetting("xlratesuite", "Settings", key, "")
    #End If
End Function

Private Function Required(ByVal key As String) As String
    Dim found As String
    found = GetConfig(key)
    If found = "" Then Err.Raise 1000, "xlratesuite", "No Python is recorded for this user: run install.cmd, or 'python -m xlratesuite addin install'."
    Required = found
End Function

' With Python's full path, since its folder is seldom on PATH. A Mac's is stored as one word of the shell.
Public Function SeeDoctor() As String
    Dim found As String
    found = GetConfig("Interpreter")
    If found = "" Then Exit Function
    #If Mac Then
        SeeDoctor = " In Terminal, run: " & found & " -m xlratesuite doctor"
    #Else
        SeeDoctor = " In a Command Prompt, run: " & Chr$(34) & found & Chr$(34) & " -m xlratesuite doctor"
    #End If
End Function

' The DLL keeps one process for each distinct command, so a constant command is one Python for all workbooks.
Private Function XLPyCommand() As String
    XLPyCommand = Chr$(34) & Required("Interpreter") & Chr$(34) & " {{SERVER_ARGUMENTS}} $(CLSID)"
End Function

Private Sub XLPyLoadDLL()
    Static loaded As Boolean
    Dim path As String
    If loaded Then Exit Sub
    path = Required("DllFolder") & "\" & XLPyDLLName
    If LoadLibrary(path) = 0 Then Err.Raise 1000, "xlratesuite", "Could not load " & path & "."
    loaded = True
End Sub

#If Mac Then
' xlwings' script pastes its parameters into a shell command, so all that varies goes as hexadecimal digits.
Public Sub PressOnMac(ByVal action As String, ByVal subject As String, ByVal book As String)
    Dim statement As String, parameters As String, outcome As String
    statement = "import {{SERVER}} as server;server.press_on_mac('" & Digits(action & "/" & subject & "/" & book) & "')"
    parameters = "false;|" & Required("Interpreter") & " {{FLAGS}}|" & statement & "|none|none|" & MacLog()
    outcome = AppleScriptTask("xlwings-" & XLWINGS_VERSION & ".applescript", "VbaHandler", parameters)
    CleanUp
End Sub

Private Function Digits(ByVal plain As String) As String
    Dim i As Long, coded As String
    For i = 1 To Len(plain)
        coded = coded & Right$("000" & Hex$(AscW(Mid$(plain, i, 1))), 4)
    Next i
    Digits = coded
End Function

Private Function MacLog() As String
    MacLog = Environ("HOME") & "/xlratesuite-start.log"
End Function

' xlwings runs the macro of this name when Python ends. The log holds only what stopped Python from starting.
Private Sub CleanUp()
    On Error GoTo absent
    If FileLen(MacLog()) > 0 Then
        Kill MacLog()
        MsgBox "Python could not start." & SeeDoctor(), vbExclamation, "xlratesuite"
    End If
absent:
End Sub
#End If
