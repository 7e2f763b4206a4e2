package main

import (
	"cmp"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

type (
	vector = []float64
	point  = space.Triple[vector, vector, vector] // (s, y, x)
)

// A problem is to minimize g(s) + f(y) subject to s = y, from a given start.
type problem struct {
	operator.Constrained[vector, vector, vector]
	start point
}

func newProblem(g, f convex.Function[vector], y0 vector) (problem, error) {
	s := g.Space
	minus, err := linear.Scale(-1, linear.Identity(s))
	return problem{
		operator.Constrained[vector, vector, vector]{First: g, FirstMap: linear.Identity(s), Second: f, SecondMap: minus, Target: s.New()},
		point{First: s.New(), Second: y0, Third: s.New()},
	}, err
}

// twoLines asks where two lines through the origin meet, from (1, 0). At an angle
// a, ADMM's residual is about a·exp(−ka²/2) at step k. The angle that keeps it above
// ρ the longest is of the order of ρ, and a = e·ρ takes 2/(e·ρ)² steps.
func twoLines(rho float64) (problem, error) {
	plane := space.Real[float64](2)
	sin, cos := math.Sincos(math.E * rho)
	tilted, err1 := convex.Slab(plane, vector{-sin, cos}, 0, 0)
	level, err2 := convex.Slab(plane, vector{0, 1}, 0, 0)
	if err := cmp.Or(err1, err2); err != nil {
		return problem{}, err
	}
	return newProblem(convex.Indicator(tilted), convex.Indicator(level), vector{1, 0})
}

// lasso is ½‖As − b‖² + 0.1·‖y‖₁ from 0. A is Gaussian with columns of length about
// 1, and b is the sum of its first five columns and a little noise.
func lasso() (problem, error) {
	const rows, cols = 60, 150
	random := rand.New(rand.NewPCG(1, 2))
	matrix, b := mat.NewDense(rows, cols, nil), make(vector, rows)
	matrix.Apply(func(int, int, float64) float64 { return random.NormFloat64() / math.Sqrt(rows) }, matrix)
	for i := range b {
		b[i] = mat.Sum(matrix.Slice(i, i+1, 0, 5)) + 0.01*random.NormFloat64()
	}
	a, err1 := linear.Dense[float64](matrix)
	g, err2 := convex.LeastSquares(a, b)
	f, err3 := convex.Norm1[float64](cols, 0.1)
	if err := cmp.Or(err1, err2, err3); err != nil {
		return problem{}, err
	}
	return newProblem(g, f, make(vector, cols))
}
