package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/visible"
	"github.com/nehpe/nehpe/problems/qp"
)

func (c *console) qpCommand() *cobra.Command {
	var flags solveFlags
	var absolute float64
	var options qp.ReadOptions
	cmd := &cobra.Command{
		Use:     "qp FILE",
		Aliases: []string{"lp"},
		Short:   "Solve a convex quadratic or linear program from MPS, QPS or the LP format",
		Long: `Minimize x'Px/2 + q'x subject to l <= Ax <= u and bounds on x.

FILE is MPS or QPS, fixed or free, or in the CPLEX LP format, told from its
content. It may be gzipped, or - for standard input.
The problem is solved when the constraints, the optimality conditions and the
duality gap all meet the tolerance, relative to the file's own data unless you
give --abs-tol. A problem that is infeasible or unbounded comes with a ray that
proves it.`,
		Example: `  nehpe qp afiro.mps.gz
  printf 'Maximize 3x + 2y\nSubject To\n x + y <= 4\nEnd\n' | nehpe lp -
  nehpe qp model.qps --tol 1e-9 --time-limit 30s --json
  nehpe qp model.qps --instance dradmm,douglas-rachford --plot compare.svg`,
		Args: oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			read := func(r io.Reader) (problem, error) { return readProgram(r, options, absolute) }
			return c.solve(cmd.Context(), source{args[0], read}, &flags)
		},
	}
	cmd.Flags().Var(parsed("T", &absolute, parsePositive), "abs-tol",
		"in place of --tol: the most for any violation of a limit, for the dual residual and for the gap")
	cmd.Flags().Var(parsed("LAYOUT", &options.Layout, parseLayout), "layout", "fixed or free, for MPS and QPS (default: a guess)")
	complete(cmd, "layout", []string{"fixed", "free"})
	flags.add(cmd, bestInstance)
	return cmd
}

func parseLayout(text string) (qp.Layout, error) {
	switch text {
	case "fixed":
		return qp.FixedLayout, nil
	case "free":
		return qp.FreeLayout, nil
	}
	return 0, errors.New("it must be fixed or free")
}

// readProgram takes the absolute tolerance, or 0.
func readProgram(r io.Reader, options qp.ReadOptions, absolute float64) (problem, error) {
	p, err := qp.ReadWith(r, options)
	if err != nil {
		return problem{}, err
	}
	title := "quadratic program"
	if p.Hessian == nil {
		title = "linear program"
	}
	if p.Name != "" {
		title += " " + p.Name
	}
	title += fmt.Sprintf(", %s, %s", visible.Count(len(p.Names), "variable"), visible.Count(len(p.RowNames), "row"))
	if p.Maximize {
		title += ", maximized"
	}
	return problem{title, func(ctx context.Context, instance string, settings framework.Settings) answer {
		result, err := qp.Solve(ctx, p, qp.Settings{Settings: settings, Instance: instance, AbsoluteTolerance: absolute})
		kind := "relative"
		if absolute > 0 {
			kind = "absolute"
		}
		return programAnswer(p, result, kind, err)
	}}, nil
}

// programAnswer takes the kind of the residuals.
func programAnswer(p qp.Problem, result qp.Result, kind string, err error) answer {
	x := vector{key: "x", namesKey: "names", title: "variables", names: p.Names, values: result.X}
	others := []vector{{key: "y", namesKey: "y_names", names: p.RowNames, values: result.Y}, {key: "bound_y", names: p.Names, values: result.BoundY}}
	switch result.Status {
	case framework.Infeasible:
		x.title = ""
		others = append(others, vector{key: "ray", title: "proof: no point within the bounds meets this weighted sum of the rows", names: p.RowNames, values: result.Ray})
	case framework.Unbounded:
		x.title = "a feasible point"
		others = append(others, vector{key: "ray", title: "proof: a feasible direction along which the objective improves", names: p.Names, values: result.Ray})
	default:
	}
	return answer{
		Summary: result.Summary, instance: result.Instance, objective: objective(result.Objective), gap: result.Gap,
		checks: []figure{
			{"primal_residual", "constraints, " + kind, result.PrimalResidual},
			{"dual_residual", "optimality, " + kind, result.DualResidual},
		},
		vectors: append([]vector{x}, others...), extra: object{{"polished", result.Polished}},
		warnings: result.Warnings, err: err,
	}
}
