package regression

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/format/libsvm"
	"github.com/nehpe/nehpe/internal/format/table"
	"github.com/nehpe/nehpe/internal/format/textfile"
	"github.com/nehpe/nehpe/internal/memory"
)

// ReadOptions select the columns of a table, and overrule the guesses about it.
// A column is given by its name, in any letter case, or by its position from 1.
type ReadOptions struct {
	Header  Header
	Decimal Decimal
	// Target is the column to predict; by default the last that is not dropped.
	Target string
	// Drop lists columns to leave out. They may hold anything.
	Drop []string
	// TwoClasses says that the target holds two labels, for [Logistic]. In a
	// table they may be text.
	TwoClasses bool
	// Categorical lists columns to read as categories whatever they hold, such as
	// codes that are numbers. Letter case counts in their levels.
	Categorical []string
	// SkipMissing leaves out the rows of a table that lack a feature or the target.
	// Without it, such a table is refused.
	SkipMissing bool
	// SkipUnused gives a LIBSVM file a column only for each index that it mentions,
	// and lists those in Data.Indices. An index may then be any int.
	SkipUnused bool
}

// A Category is a column of a table that became indicators: a feature named like
// "region=sw" for each of its levels but the first.
type Category struct {
	Name   string
	Levels []string // sorted
}

// Read reads a table or a LIBSVM file, which may be compressed. It tells which
// from the content. In a table, text with a few repeated values becomes a
// [Category], and True and False are 1 and 0.
//
// A LIBSVM file gives a sparse X, with a column for every index up to the largest,
// which is at most 2²⁶. Where millions are unused, only the others have Names, and
// the rest of that slice, like the zeros of a fit's Coefficients, is never written:
// it takes addresses but no memory. If there are too few addresses, Names is nil.
// SkipUnused needs none.
func Read(r io.Reader, options ReadOptions) (Data, error) {
	data, err := textfile.Parse(r, func(text string) (Data, error) {
		if libsvm.Detect(text) {
			return parseLIBSVM(text, options)
		}
		return parseTable(text, options)
	})
	return data, failure(err)
}

func parseTable(text string, options ReadOptions) (Data, error) {
	t, err := table.Parse(text, table.Options{
		Header: options.Header, Decimal: options.Decimal, Target: options.Target, Drop: options.Drop, TwoClasses: options.TwoClasses,
		Categorical: options.Categorical, SkipMissing: options.SkipMissing,
	})
	if err != nil {
		return Data{}, err
	}
	data := Data{
		X: mat.NewDense(t.Rows, t.Cols, t.X), Y: t.Y, Names: t.Names, TargetName: t.TargetName, Classes: t.Classes,
		SkippedRows: t.SkippedRows, Warnings: t.Warnings,
	}
	for _, c := range t.Categories {
		data.Categories = append(data.Categories, Category(c))
	}
	return data, nil
}

func parseLIBSVM(text string, options ReadOptions) (Data, error) {
	if options.Target != "" || len(options.Drop) > 0 || len(options.Categorical) > 0 {
		return Data{}, errors.New("a target, categories and columns to drop can be chosen in a table, and this is a LIBSVM file")
	}
	maxIndex := libsvm.MaxIndex
	if options.SkipUnused {
		maxIndex = math.MaxInt
	}
	file, err := libsvm.Parse(text, maxIndex)
	if err != nil {
		return Data{}, err
	}
	if err := textfile.Room((stringBytes + digitBytes) * float64(len(file.Used))); err != nil {
		return Data{}, err
	}
	data := Data{X: file.X, Y: file.Y, TargetName: "label"}
	if options.SkipUnused {
		data.Indices, data.Names = file.Used, make([]string, len(file.Used))
		for j, index := range file.Used {
			data.Names[j] = strconv.Itoa(index)
		}
	} else {
		file.Spread()
		data.Names = spreadNames(file.Used, file.X.Cols)
	}
	if options.TwoClasses {
		var classes [2]float64
		if data.Y, classes, err = signs(file.Y); err != nil {
			return Data{}, err
		}
		data.Classes = [2]string{fmt.Sprint(classes[0]), fmt.Sprint(classes[1])}
	}
	return data, nil
}

const (
	stringBytes, digitBytes = 16, 8
	// mostUnusedNamed is how many unused indices are worth their names, which take 100 MB.
	mostUnusedNamed = 1 << 22
)

// spreadNames names the columns of a file that has one for every index.
func spreadNames(used []int, columns int) []string {
	// A fit must still have room for its coefficients.
	if memory.Check((stringBytes+digitBytes)*float64(columns)) != nil {
		return nil
	}
	names, first := make([]string, columns), libsvm.FirstIndex(used)
	if columns-len(used) > max(mostUnusedNamed, len(used)) {
		for _, index := range used {
			names[index-first] = strconv.Itoa(index)
		}
		return names
	}
	for j := range names {
		names[j] = strconv.Itoa(first + j)
	}
	return names
}
