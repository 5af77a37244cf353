"""The built add-in's VBA, run in pyopenvba's interpreter against the real Python functions.

Only the module XlriskPython is replaced, because it needs Windows: here CallPython hands its arguments
to xlwings' COM server object, converted as pywin32 converts them.
"""

from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter._objects import VBAObject, method
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, VBAErrorValue, error

from tests.support import windows

_MODULES = ("XlriskCells", "XlriskCatalogue", "XlriskRepair", "XlriskRebind", "XlriskRibbon")
_STAND_IN = """
Public Server As Object
Public Sub Connect(given As Object)
    Set Server = given
End Sub
Public Function CallPython(ByVal moduleName As String, ByVal functionName As String, ByVal given As Variant) As Variant
    CallPython = Server.CallUDF(moduleName, functionName, given)
End Function
' The first release asked this of the module too.
Public Function InWizard() As Boolean
End Function
"""


def to_python(value):
    if isinstance(value, VBAArray):
        items = [to_python(item) for item in value.items]
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return tuple(items) if value.dimensions == 1 else tuple(tuple(items[row::height]) for row in range(height))
    if isinstance(value, VBAErrorValue) or type(value).__name__ == "ExcelError":
        return -2146828288 + value.number
    if isinstance(value, int) and not isinstance(value, bool):
        return int(value)
    return windows.MISSING if value is MISSING else None if value is EMPTY else value


def to_vba(value):
    if not isinstance(value, list | tuple):
        return EMPTY if value is None else value
    if not isinstance(value[0], list | tuple):
        return VBAArray([(0, len(value) - 1)], items=list(map(to_vba, value)))
    cells = [to_vba(cell) for column in zip(*value, strict=True) for cell in column]
    return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=cells)


class Server(VBAObject):
    def __init__(self, com_server):
        self.com_server, self.calls, self.broken = com_server, [], False

    @method
    def CallUDF(self, module=MISSING, function=MISSING, given=MISSING):
        if self.broken:
            raise error(462, "the server is gone")
        self.calls.append((function, to_python(given)))
        return to_vba(self.com_server.CallUDF(module, function, to_python(given)))


class Excel:
    def __init__(self, addin, com_server, book=None, bound=True):
        """Unless `bound`, the formulas' names are unknown, as in a workbook that needs repair."""
        self.app = ExcelApplication.open(book) if book else ExcelApplication()
        if not book:
            self.app.add_workbook()
        with ExcelFile(addin) as file:
            for name in (*_MODULES, "XlriskFormulas") if bound else _MODULES:
                if name in file.module_names():  # The first release had fewer.
                    self.app.add_module(file.get_module(name), name=name)
        self.app.add_module(_STAND_IN, name="XlriskPython")
        self.server, self._tests = Server(com_server), 0
        self.app.interpreter.run("Connect", [self.server])

    def run(self, body):
        """Runs VBA statements; what they assign to `result` comes back."""
        self._tests += 1
        name = f"Test{self._tests}"
        self.app.add_module(f"Function {name}()\nDim result\n{body}\n{name} = result\nEnd Function", name=f"M{name}")
        return to_python(self.app.interpreter.run(name, []))

    def fill(self, column, values, first=1):
        for row, value in enumerate(values, first):
            self.app.sheet(1).set_value(f"{column}{row}", value)
