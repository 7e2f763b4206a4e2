package regression

import (
	"errors"
	"fmt"
	"io"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/format/libsvm"
	"github.com/nehpe/nehpe/internal/format/table"
	"github.com/nehpe/nehpe/internal/format/textfile"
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
}

// Read reads a table or a LIBSVM file, which may be compressed. It tells which
// from the content. A LIBSVM file gives a sparse X.
func Read(r io.Reader, options ReadOptions) (Data, error) {
	text, err := textfile.Read(r)
	if err != nil {
		return Data{}, failure(err)
	}
	parse := parseTable
	if libsvm.Detect(text) {
		parse = parseLIBSVM
	}
	data, err := parse(text, options)
	return data, failure(err)
}

func parseTable(text string, options ReadOptions) (Data, error) {
	t, err := table.Parse(text, table.Options{
		Header: options.Header, Decimal: options.Decimal, Target: options.Target, Drop: options.Drop, TwoClasses: options.TwoClasses,
	})
	if err != nil {
		return Data{}, err
	}
	return Data{
		X: mat.NewDense(t.Rows, t.Cols, t.X), Y: t.Y, Names: t.Names, TargetName: t.TargetName, Classes: t.Classes, Warnings: t.Warnings,
	}, nil
}

func parseLIBSVM(text string, options ReadOptions) (Data, error) {
	if options.Target != "" || len(options.Drop) > 0 {
		return Data{}, errors.New("a target and columns to drop can be chosen in a table, and this is a LIBSVM file")
	}
	file, err := libsvm.Parse(text)
	if err != nil {
		return Data{}, err
	}
	data := Data{X: file.X, Y: file.Y, Names: positions(file.FirstIndex, file.X.Cols), TargetName: "label"}
	if options.TwoClasses {
		var classes [2]float64
		if data.Y, classes, err = signs(file.Y); err != nil {
			return Data{}, err
		}
		data.Classes = [2]string{fmt.Sprint(classes[0]), fmt.Sprint(classes[1])}
	}
	return data, nil
}

func positions(first, count int) []string {
	names := make([]string, count)
	for j := range names {
		names[j] = strconv.Itoa(first + j)
	}
	return names
}
