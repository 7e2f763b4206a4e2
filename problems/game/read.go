package game

import (
	"errors"
	"fmt"
	"io"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/format/nfg"
	"github.com/nehpe/nehpe/internal/format/table"
	"github.com/nehpe/nehpe/internal/format/textfile"
)

// ReadOptions overrule the guesses about a table. The zero value guesses.
type ReadOptions struct {
	Header  Header
	Decimal Decimal
	// Drop lists columns to leave out, by name or by position from 1.
	Drop []string
}

// Read reads a table of payoffs to the row player, or of pairs such as (1, -1), or a
// Gambit .nfg file, which may be compressed. It tells which from the content. It
// refuses a game that does not have two players whose payoffs have a constant sum.
func Read(r io.Reader, options ReadOptions) (Game, error) {
	g, err := textfile.Parse(r, func(text string) (Game, error) {
		if nfg.Detect(text) {
			return parseGambit(text, options)
		}
		return parseTable(text, options)
	})
	if err != nil {
		return Game{}, fmt.Errorf("game: %w", err)
	}
	return g, nil
}

func parseTable(text string, options ReadOptions) (Game, error) {
	t, err := table.ParsePayoffs(text, table.Options{Header: options.Header, Decimal: options.Decimal, Drop: options.Drop})
	if err != nil {
		return Game{}, err
	}
	g := Game{Payoffs: mat.NewDense(t.Rows, t.Cols, t.Values), RowNames: t.RowNames, ColumnNames: t.ColumnNames, Warnings: t.Warnings}
	if t.Opposing == nil {
		return g, nil
	}
	err = checkConstantSum(g, mat.NewDense(t.Rows, t.Cols, t.Opposing).At)
	if err != nil {
		err = fmt.Errorf("%w; to solve it as if it were, give the row player's payoffs alone", err)
	}
	return g, err
}

func parseGambit(text string, options ReadOptions) (Game, error) {
	if len(options.Drop) > 0 {
		return Game{}, errors.New("columns can be dropped from a table, and this is a Gambit file")
	}
	file, err := nfg.Parse(text)
	if err != nil {
		return Game{}, err
	}
	if len(file.Players) != 2 {
		return Game{}, fmt.Errorf("only two-player games are solved, and this one has %d", len(file.Players))
	}
	g := Game{Title: file.Title, RowNames: file.Strategies[0], ColumnNames: file.Strategies[1]}
	if err := textfile.Room(8 * float64(len(g.RowNames)) * float64(len(g.ColumnNames))); err != nil {
		return Game{}, err
	}
	payoffs := mat.NewDense(len(g.RowNames), len(g.ColumnNames), nil)
	payoffs.Apply(func(i, j int, _ float64) float64 { return file.Payoff(0, i, j) }, payoffs)
	g.Payoffs = payoffs
	return g, checkConstantSum(g, func(i, j int) float64 { return file.Payoff(1, i, j) })
}

// checkConstantSum allows the sums to differ by the rounding of their terms.
func checkConstantSum(g Game, opposing func(i, j int) float64) error {
	halfSum := func(i, j int) (half, rounding float64) {
		a, b := g.Payoffs.At(i, j)/2, opposing(i, j)/2
		return a + b, 8 * roundoff * (math.Abs(a) + math.Abs(b))
	}
	rows, columns := g.RowNames, g.ColumnNames
	first, firstRounding := halfSum(0, 0)
	for i := range rows {
		for j := range columns {
			if half, rounding := halfSum(i, j); math.Abs(half-first) > rounding+firstRounding {
				return fmt.Errorf("the game is not constant-sum: the payoffs add up to %v at (%s, %s) and to %v at (%s, %s)",
					2*first, textfile.Quote(rows[0]), textfile.Quote(columns[0]), 2*half, textfile.Quote(rows[i]), textfile.Quote(columns[j]))
			}
		}
	}
	return nil
}
