NAME INFEASIBLE
ROWS
 N cost
 G least
 L most
COLUMNS
 x cost 1 least 1
 x most 1
RHS
 rhs least 2 most 1
ENDATA
