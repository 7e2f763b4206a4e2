// Portfolio traces the efficient frontier of a long-only portfolio. For each
// target return it solves the quadratic program
//
//	minimize xᵀΣx   subject to   Σᵢ xᵢ = 1,  mᵀx = target,  x ≥ 0,
//
// once from nothing and once from the solution for the target before.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/problems/qp"
)

// The assets are invented. Each follows the market with its beta, and has a
// risk of its own besides. Returns and risks are in percent a year.
var assets = []struct {
	name                string
	mean, beta, ownRisk float64
}{
	{"bills", 2, 0, 1},
	{"bonds", 4, 0.15, 5},
	{"gold", 3, -0.1, 15},
	{"estate", 7, 0.7, 12},
	{"shares", 9, 1, 6},
	{"venture", 13, 1.5, 22},
}

const marketRisk = 15

var targets = []float64{3, 4, 5, 6, 7, 8, 9, 10, 11, 12}

func main() {
	cold, err := frontier(false)
	if err != nil {
		log.Fatal(err)
	}
	warm, err := frontier(true)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%76s\n", "factorizations")
	fmt.Print("return   risk")
	for _, asset := range assets {
		fmt.Printf("%8s", asset.name)
	}
	fmt.Println("   cold    warm")
	for i, result := range warm {
		fmt.Printf("%5.1f%% %5.1f%%", targets[i], math.Sqrt(result.Objective))
		for _, weight := range result.X {
			fmt.Printf("%8.3f", max(weight, 0)) // a bound is met only up to rounding
		}
		fmt.Printf("%7d%8d\n", cold[i].Factorizations, result.Factorizations)
	}
}

// frontier returns the least risky portfolio for each of the targets.
func frontier(warm bool) ([]qp.Result, error) {
	n := len(assets)
	rows := mat.NewDense(2, n, nil)
	for i, asset := range assets {
		rows.SetCol(i, []float64{1, asset.mean})
	}
	hessian := covariance()
	hessian.ScaleSym(2, hessian)

	// A Solver scales and analyses the matrices once, for all the targets.
	ctx, limits := context.Background(), []float64{1, targets[0]}
	solver, err := qp.NewSolver(ctx, qp.Problem{
		Hessian: hessian, Constraints: rows, RowLower: limits, RowUpper: limits, Lower: make([]float64, n),
	})
	if err != nil {
		return nil, err
	}
	var settings qp.Settings
	var results []qp.Result
	for _, target := range targets {
		limits[1] = target
		if err := solver.Update(qp.Update{RowLower: limits, RowUpper: limits}); err != nil {
			return nil, err
		}
		result, err := solver.Solve(ctx, settings)
		if err != nil {
			return nil, err
		}
		if err := result.Err(); err != nil {
			return nil, fmt.Errorf("a return of %v%%: %w", target, err)
		}
		if warm {
			settings.Start = result.Point
		}
		results = append(results, result)
	}
	return results, nil
}

// covariance returns Σ.
func covariance() *mat.SymDense {
	sigma := mat.NewSymDense(len(assets), nil)
	for i, a := range assets {
		for j, b := range assets {
			sigma.SetSym(i, j, a.beta*b.beta*marketRisk*marketRisk)
		}
		sigma.SetSym(i, i, sigma.At(i, i)+a.ownRisk*a.ownRisk)
	}
	return sigma
}
