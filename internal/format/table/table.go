// Package table reads tables as people and spreadsheets save them. It works out
// the separator, the header, the decimal mark and the categories from the content,
// and warns of or refuses what it cannot tell. docs/tables.md states the rules.
//
// Every function takes the text that textfile.Read returned. A fault is a
// *textfile.Error, whose advice names the flags of the nehpe command.
package table

import "slices"

// MaxColumns is the largest number of cells in a row.
const MaxColumns = 1 << 22

// Header says whether a row of names stands above the data.
type Header int

// The choices of Header.
const (
	GuessHeader Header = iota
	WithHeader
	WithoutHeader
)

// Decimal says which mark separates a number's fraction.
type Decimal int

// The choices of Decimal.
const (
	GuessDecimal Decimal = iota
	DecimalPoint
	DecimalComma
)

// Options overrule the guesses and select columns. A column is given by its
// name, in any letter case, or by its position in the file from 1.
type Options struct {
	Header  Header
	Decimal Decimal

	// Drop lists columns to leave out. They may hold anything.
	Drop []string
	// Target is the column to predict; by default the last that is not dropped.
	Target string
	// TwoClasses says that the target holds two labels, numbers or text.
	TwoClasses bool
	// Categorical lists columns to turn into indicators whatever they hold.
	Categorical []string
	// SkipMissing leaves out the rows that lack a feature or the target.
	SkipMissing bool
}

// Category is a column that became one indicator for each level but the first.
type Category struct {
	Name   string
	Levels []string
}

// Data is a table split into features and a target. All its numbers are finite.
type Data struct {
	Rows, Cols int
	X          []float64 // the features, row after row
	Y          []float64 // the target; -1 or +1 under TwoClasses

	// A column without a name goes by its position in the file.
	Names      []string
	TargetName string
	// Classes are the labels of -1 and +1 under TwoClasses: in order of value
	// if both are numbers, and of the alphabet otherwise.
	Classes [2]string

	Categories  []Category
	SkippedRows int

	Warnings []string
}

// Parse reads a table with at least one row, one feature and a target.
func Parse(text string, options Options) (*Data, error) {
	s, err := survey(text, options, false)
	if err != nil {
		return nil, err
	}
	target, err := s.target(options.Target)
	if err != nil {
		return nil, err
	}
	columns, err := s.describe(target, options.Categorical)
	if err != nil {
		return nil, err
	}
	// Most tables are numbers throughout, and take one pass.
	if !slices.ContainsFunc(columns, func(c *column) bool { return c.kind != numbers && c.kind != classLabels }) {
		first := *s
		if data, err := first.encode(columns, target); err == nil {
			return data, nil
		}
	}
	if err := s.classify(columns, options.Target == ""); err != nil {
		return nil, err
	}
	if err := s.refuseUnusable(columns, target, options); err != nil {
		return nil, err
	}
	return s.encode(columns, target)
}
