package regression

import "github.com/nehpe/nehpe/internal/format/table"

// A Header says whether a row of names stands above a table's numbers.
type Header = table.Header

// The choices of [Header].
const (
	GuessHeader   = table.GuessHeader
	WithHeader    = table.WithHeader
	WithoutHeader = table.WithoutHeader
)

// A Decimal says which mark separates the fraction of a table's numbers.
type Decimal = table.Decimal

// The choices of [Decimal].
const (
	GuessDecimal = table.GuessDecimal
	DecimalPoint = table.DecimalPoint
	DecimalComma = table.DecimalComma
)
