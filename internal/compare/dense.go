package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/maxnorm"
	"github.com/nehpe/nehpe/problems/game"
)

const gameGap = 1e-4

func times(m mat.Matrix, v vector) vector {
	var product mat.VecDense
	product.MulVec(m, mat.NewVecDense(len(v), v))
	return product.RawVector().Data
}

func solved(status framework.Status, err error) error {
	if err == nil && status != framework.Solved {
		return fmt.Errorf("the status is %s", status)
	}
	return err
}

func compareGame() error {
	const n, name = 1000, "game, 1000 × 1000, to a gap of 1e-4"
	random, payoffs := rand.New(rand.NewPCG(2, 2)), mat.NewDense(n, n, nil)
	payoffs.Apply(func(int, int, float64) float64 { return 2*random.Float64() - 1 }, payoffs)
	gap := func(row, column vector) float64 {
		return slices.Max(times(payoffs, column)) - slices.Min(times(payoffs.T(), row))
	}
	var result game.Result
	settings := game.Settings{Settings: framework.Settings{Tolerance: gameGap / (mat.Max(payoffs) - mat.Min(payoffs))}}
	ours, err := onAllCoresAndOne(name, func() (err error) {
		result, err = game.Solve(context.Background(), game.Game{Payoffs: payoffs}, settings)
		return solved(result.Status, err)
	})
	if err != nil {
		return err
	}
	if peer, err := python.run("game", payoffs, *runs); err != nil {
		printRow(name, ours, "HiGHS", 0, err.Error())
	} else {
		printRow(name, ours, peer.Name, peer.Seconds,
			fmt.Sprintf("gaps %.1e and %.1e: its answer is exact", gap(result.Row, result.Column), gap(peer.Answer[:n], peer.Answer[n:])))
	}
	return nil
}

func compareGram() error {
	const n, repeats, name = 500, 11, "Gram product, 500 × 500, one core"
	a, product := mat.NewDense(n, n, normalVector(rand.New(rand.NewPCG(2, 3)), n*n)), mat.NewDense(n, n, nil)
	ours, err := medianSeconds(1, func() error {
		for range repeats {
			dense.Gram(product.RawMatrix(), a.RawMatrix())
		}
		return nil
	})
	if err != nil {
		return err
	}
	if peer, err := python.run("gram", a, *runs*repeats); err != nil {
		printRow(name, ours/repeats, "OpenBLAS", 0, err.Error())
	} else {
		printRow(name, ours/repeats, peer.Name, peer.Seconds,
			fmt.Sprintf("first rows within %.0e", maxnorm.Distance(peer.Answer, product.RawRowView(0))))
	}
	return nil
}
