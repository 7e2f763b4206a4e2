package main

import (
	"encoding/csv"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nehpe/nehpe/internal/format/table"
)

// tableFlags are the flags of the commands that read tables.
type tableFlags struct {
	withHeader, withoutHeader bool
	decimal                   table.Decimal
	drop                      []string
}

func (f *tableFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Var(columnList(&f.drop), "drop", "columns to leave out, by name or by position from 1")
	flags.BoolVar(&f.withHeader, "header", false, "the first row has the columns' names (default: a guess)")
	flags.BoolVar(&f.withoutHeader, "no-header", false, "the first row is data")
	flags.Var(parsed("MARK", &f.decimal, parseDecimal), "decimal", "point or comma (default: a guess)")
	complete(cmd, "decimal", []string{"point", "comma"})
}

func (f *tableFlags) header() (table.Header, error) {
	switch {
	case f.withHeader && f.withoutHeader:
		return 0, errors.New("--header and --no-header contradict each other")
	case f.withHeader:
		return table.WithHeader, nil
	case f.withoutHeader:
		return table.WithoutHeader, nil
	}
	return table.GuessHeader, nil
}

func parseDecimal(text string) (table.Decimal, error) {
	switch text {
	case "point", ".":
		return table.DecimalPoint, nil
	case "comma", ",":
		return table.DecimalComma, nil
	}
	return 0, errors.New("it must be point or comma")
}

// columnList is a flag that may be given several times.
func columnList(columns *[]string) value {
	return parsed("COL,...", columns, func(text string) ([]string, error) { return parseColumns(*columns, text) })
}

// parseColumns adds the columns in a list to those so far. As in a CSV file, a
// name with a comma goes in double quotes.
func parseColumns(columns []string, list string) ([]string, error) {
	reader := csv.NewReader(strings.NewReader(list))
	reader.LazyQuotes, reader.TrimLeadingSpace = true, true
	names, err := reader.Read()
	if err != nil {
		return nil, errNoColumn
	}
	for _, name := range names {
		if name, err = parseColumn(name); err != nil {
			return nil, err
		}
		columns = append(columns, name)
	}
	return columns, nil
}

var errNoColumn = errors.New("a column needs a name, or a position from 1")

func parseColumn(text string) (string, error) {
	if text = strings.TrimSpace(text); text == "" {
		return "", errNoColumn
	}
	return text, nil
}
