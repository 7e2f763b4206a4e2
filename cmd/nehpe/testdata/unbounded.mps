NAME UNBOUNDED
ROWS
 N cost
 G least
COLUMNS
 x cost -1 least 1
RHS
 rhs least 2
ENDATA
