package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/maxnorm"
	"github.com/nehpe/nehpe/problems/game"
	"github.com/nehpe/nehpe/problems/regression"
)

const (
	lassoGap = 1e-6 // relative to the objective
	gameGap  = 1e-4
)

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

// A lasso is 5000 × 1000, with 50 true coefficients.
type lasso struct {
	x     *mat.Dense
	y     vector // centred
	alpha float64
}

func newLasso(correlation float64) lasso {
	const rows, cols, support = 5000, 1000, 50
	random := rand.New(rand.NewPCG(2, 1))
	l := lasso{x: mat.NewDense(rows, cols, normalVector(random, rows*cols))}
	for i := range rows {
		floats.Scale(math.Sqrt(1-correlation), l.x.RawRowView(i))
		floats.AddConst(math.Sqrt(correlation)*random.NormFloat64(), l.x.RawRowView(i))
	}
	l.y = times(l.x, append(normalVector(random, support), make(vector, cols-support)...))
	floats.Add(l.y, normalVector(random, rows))
	floats.AddConst(-stat.Mean(l.y, nil), l.y)
	l.alpha = 0.01 * floats.Norm(times(l.x.T(), l.y), math.Inf(1)) / rows
	return l
}

// gap recomputes the duality gap, with the scaled residual as the dual point.
func (l lasso) gap(w vector) (relative, objective float64) {
	n, residual := float64(len(l.y)), times(l.x, w)
	floats.SubTo(residual, l.y, residual)
	floats.AddConst(-stat.Mean(residual, nil), residual)
	square := floats.Dot(residual, residual)
	objective = square/(2*n) + l.alpha*floats.Norm(w, 1)
	shrink := min(1, n*l.alpha/floats.Norm(times(l.x.T(), residual), math.Inf(1)))
	return 1 - (shrink*floats.Dot(residual, l.y)-shrink*shrink*square/2)/n/objective, objective
}

func compareLasso() error {
	for _, correlation := range []float64{0.9, 0} {
		l, name := newLasso(correlation), fmt.Sprintf("lasso, 5000 × 1000, correlation %g", correlation)
		var result regression.Result
		ours, err := onAllCoresAndOne(name, func() (err error) {
			result, err = regression.Lasso(context.Background(), regression.Data{X: l.x, Y: l.y}, l.alpha, regression.Settings{})
			return solved(result.Status, err)
		})
		if err != nil {
			return err
		}
		gap, objective := l.gap(result.Coefficients)
		peer, peerGap, err := l.byPeer(objective)
		if err != nil {
			printRow(name, ours, "scikit-learn", 0, err.Error())
			continue
		}
		printRow(name, ours, peer.Name, peer.Seconds, fmt.Sprintf("relative gaps %.1e and %.1e", gap, peerGap))
	}
	return nil
}

// byPeer asks scikit-learn for our gap, which its tol states relative to ‖y‖²/n.
func (l lasso) byPeer(objective float64) (peerResult, float64, error) {
	var table mat.Dense
	table.Augment(l.x, mat.NewVecDense(len(l.y), l.y))
	peer, err := runPeer("lasso", &table, *runs, l.alpha, lassoGap*objective*float64(len(l.y))/floats.Dot(l.y, l.y))
	if err != nil {
		return peer, 0, err
	}
	gap, _ := l.gap(peer.Answer)
	return peer, gap, nil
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
	if peer, err := runPeer("game", payoffs, *runs); err != nil {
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
	if peer, err := runPeer("gram", a, *runs*repeats); err != nil {
		printRow(name, ours/repeats, "OpenBLAS", 0, err.Error())
	} else {
		printRow(name, ours/repeats, peer.Name, peer.Seconds,
			fmt.Sprintf("first rows within %.0e", maxnorm.Distance(peer.Answer, product.RawRowView(0))))
	}
	return nil
}
