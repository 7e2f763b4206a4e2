// Package table reads tables of numbers as people and spreadsheets save them.
// It works out the separator, the header and the decimal mark from the content,
// and refuses what it cannot tell. docs/formats.md states the rules.
//
// Every function takes the text that textfile.Read returned. A fault is a
// *textfile.Error, whose advice names the flags of the nehpe command.
package table

import (
	"slices"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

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
	features := slices.DeleteFunc(s.kept(), func(j int) bool { return j == target })
	if len(features) == 0 {
		return nil, textfile.Errorf(s.body.line, 0, "the table needs a target and at least one other column")
	}
	if features[0] == 0 && s.hasEmptyCorner() {
		s.warn(s.headerLine, "column 1 has no name and is used as a feature; if it numbers the rows, use --drop 1")
	}

	data := &Data{Cols: len(features), Names: s.namesOf(features), TargetName: s.namesOf([]int{target})[0]}
	var labels classes
	readTarget := s.number
	if options.TwoClasses {
		readTarget = func(r record, j int) (float64, error) { return labels.add(s, r, j) }
	}
	data.X, err = s.read(features, func(row int, r record) error {
		y, err := readTarget(r, target)
		data.Y = append(data.Y[:row], y)
		return err
	})
	if err != nil {
		return nil, err
	}
	if options.TwoClasses {
		if data.Classes, err = labels.finish(data.Y, data.TargetName); err != nil {
			return nil, err
		}
	}
	data.Rows, data.Warnings = len(data.Y), s.warnings
	return data, nil
}
