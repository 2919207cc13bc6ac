# Installs Fogwatch for this user, with the Kinect v2 driver and a Start menu entry.
# Run: powershell -ExecutionPolicy Bypass -File installer\windows.ps1
$ErrorActionPreference = "Stop"
$root = Split-Path -Parent $PSScriptRoot
$venv = Join-Path $env:LOCALAPPDATA "Fogwatch\venv"
$python = Join-Path $venv "Scripts\python.exe"

function Assert-Worked($remedy) {
    if ($LASTEXITCODE -ne 0) { throw $remedy }
}

if (-not (Get-Command py -ErrorAction SilentlyContinue)) {
    throw "Install 64-bit Python 3.11 or later from python.org, then run this again."
}
py -3 -c "import sys; sys.exit(sys.version_info < (3, 11) or sys.maxsize < 2**32)"
Assert-Worked "Fogwatch needs 64-bit Python 3.11 or later."
py -3 -m venv $venv
Assert-Worked "The environment could not be made in $venv."
& $python -m pip install --quiet --upgrade "${root}[kinect2]"
Assert-Worked "The packages could not be installed. Check the internet connection."

$link = Join-Path ([Environment]::GetFolderPath("Programs")) "Fogwatch.lnk"
$shortcut = (New-Object -ComObject WScript.Shell).CreateShortcut($link)
$shortcut.TargetPath = Join-Path $venv "Scripts\fogwatch.exe"
$shortcut.WindowStyle = 7  # its console starts minimised
$shortcut.Save()

if (-not (Test-Path (Join-Path $env:SystemRoot "System32\Kinect20.dll"))) {
    Write-Warning "For a Kinect v2, also install Microsoft's Kinect for Windows SDK 2.0."
}
& $shortcut.TargetPath doctor
