package main

import (
	"fmt"
	"io"
	"math/rand/v2"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/problems/regression"
)

func (c *console) demoCommand() *cobra.Command {
	const instance = "dradmm"
	var common solveFlags
	common.settings.Audit = true
	m := lassoModel()
	m.alpha = 0.1
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Solve a small built-in lasso by DR-ADMM, and print its certificate",
		Long: `Fit a lasso to generated data, by the dynamic regularized ADMM with every step
audited. The data follow y = 1 + 3·x2 − 2·x9 + 1.5·x17 plus noise, so the fit
should pick those three of the 30 columns, and shrink them a little.`,
		Example: `  nehpe demo
  nehpe demo --schedule dynamic --tol 1e-3 --plot demo.svg
  nehpe demo --instance all`,
		Args: noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if len(common.instances) == 0 {
				common.instances = []string{instance}
			}
			return c.solve(cmd.Context(), source{read: func(io.Reader) (problem, error) { return m.problem(demoData()), nil }}, &common)
		},
	}
	cmd.Flags().Var(parsed("A", &m.alpha, parseAlpha), "alpha", fmt.Sprintf("the weight of the penalty (default %v)", m.alpha))
	common.add(cmd, instance)
	return cmd
}

// demoData has columns that each resemble the one before, so that the fit takes some work.
func demoData() regression.Data {
	const rows, cols = 100, 30
	random := rand.New(rand.NewPCG(2016, 0))
	x := mat.NewDense(rows, cols, nil)
	data := regression.Data{X: x, TargetName: "y"}
	for i := range rows {
		row, value := x.RawRowView(i), random.NormFloat64()
		for j := range row {
			value = 0.6*value + 0.8*random.NormFloat64()
			row[j] = value
		}
		data.Y = append(data.Y, 1+3*row[1]-2*row[8]+1.5*row[16]+0.1*random.NormFloat64())
	}
	for j := range cols {
		data.Names = append(data.Names, fmt.Sprintf("x%d", j+1))
	}
	return data
}
