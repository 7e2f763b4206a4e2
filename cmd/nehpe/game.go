package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/game"
)

func (c *console) gameCommand() *cobra.Command {
	var (
		common solveFlags
		layout tableFlags
	)
	cmd := &cobra.Command{
		Use:   "game FILE",
		Short: "Find the value and strategies of a two-player constant-sum game",
		Long: `Find an equilibrium of a two-player constant-sum game. The row player maximizes.

FILE is a table of payoffs to the row player or of pairs such as (1, -1), with or
without names, or a Gambit .nfg file. It may be gzipped, or - for standard input.
The game is solved when the duality gap, which bounds what either player could
gain, is at most the tolerance times the range of the payoffs.`,
		Example: `  printf '0 -1 1\n1 0 -1\n-1 1 0\n' | nehpe game -
  nehpe game poker.nfg --tol 1e-9 --json`,
		Args: oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			header, err := layout.header()
			if err != nil {
				return err
			}
			options := game.ReadOptions{Header: header, Decimal: layout.decimal, Drop: layout.drop}
			return c.solve(cmd.Context(), source{args[0], func(r io.Reader) (problem, error) { return readGame(r, options) }}, &common)
		},
	}
	layout.add(cmd)
	common.add(cmd, bestInstance)
	return cmd
}

func readGame(r io.Reader, options game.ReadOptions) (problem, error) {
	g, err := game.Read(r, options)
	if err != nil {
		return problem{}, err
	}
	rows, cols := g.Payoffs.Dims()
	title := fmt.Sprintf("%d × %d game", rows, cols)
	if g.Title != "" {
		title += fmt.Sprintf(" %q", g.Title)
	}
	return problem{title, func(ctx context.Context, instance string, settings framework.Settings) answer {
		result, err := game.Solve(ctx, g, game.Settings{Settings: settings, Instance: instance})
		return answer{
			Summary: result.Summary, instance: result.Instance, objective: figure{label: "value", value: result.Value}, gap: result.Gap,
			vectors: []vector{
				{key: "x", namesKey: "names", title: "strategy of the row player, who maximizes", names: g.RowNames, values: result.Row},
				{key: "y", namesKey: "y_names", title: "strategy of the column player", names: g.ColumnNames, values: result.Column},
			},
			warnings: result.Warnings, err: err,
		}
	}}, nil
}
