# Saves SubspaceCode in GAP's usual ways. A name ends with the query that the file needs.
code := SubspaceCode.bases;;
field := SubspaceCode.field;;
each := function(name, write)
  local basis;
  PrintTo(name, "");
  for basis in code do write(name, basis); od;
end;;

PrintTo("gap-print", code);
PrintTo("gap-assignment", "code := ", code, ";\n");
PrintTo("gap-return", "return ", code, ";\n");
PrintTo("gap-string", String(code));
PrintTo("gap-record", SubspaceCode);
PrintTo("gap-spaces", List(code, basis -> VectorSpace(field, basis)));
each("gap-each", function(name, basis) AppendTo(name, basis, "\n"); end);
PrintCSV("gap-csv", List(code, basis -> rec(basis := basis)));
LogOutputTo("gap-display+q+dimension");
for basis in code do Display(basis); od;
LogOutputTo();

if IsPrimeField(field) then
  packed := basis -> List(basis, row -> ValuePol(IntVecFFE(row), Size(field)));;
  PrintTo("gap-integers+q", List(code, basis -> List(basis, IntVecFFE)));
  PrintTo("gap-signed+q", List(code, basis -> List(basis, row -> List(row, IntFFESymm))));
  PrintTo("gap-packed+q+n", List(code, packed));
  each("gap-packed-each+q+n", function(name, basis) AppendTo(name, packed(basis), "\n"); end);
  each("gap-packed-joined+q+n", function(name, basis)
    AppendTo(name, JoinStringsWithSeparator(List(packed(basis), String), " "), "\n");
  end);
  LogOutputTo("gap-packed-printed+q+n+dimension");
  for basis in code do
    for row in packed(basis) do Print(row, " "); od;
    Print("\n");
  od;
  LogOutputTo();
  LogOutputTo("gap-digits-printed+q+dimension");
  for basis in code do
    for row in basis do
      for symbol in row do Print(IntFFE(symbol)); od;
      Print(" ");
    od;
    Print("\n");
  od;
  LogOutputTo();
fi;
QUIT;
