package main

import (
	"math/rand/v2"
	"slices"

	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

type vector = []float64

const (
	nonzerosInRow = 10
	// slow is a step so short that no race reaches the rounding floor.
	slow = 1e-4
)

func normalVector(random *rand.Rand, n int) vector {
	v := make(vector, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

// sparseMap is n × n, with its nonzeros in random columns.
func sparseMap(random *rand.Rand, n int, skew bool) linear.Map[vector, vector] {
	entries := make([]linear.Entry, 0, nonzerosInRow*n)
	for i := range n {
		for k := 0; k < nonzerosInRow; k++ {
			j, value := random.IntN(n), random.NormFloat64()
			entries = append(entries, linear.Entry{Row: i, Col: j, Value: value})
			if skew {
				entries = append(entries, linear.Entry{Row: j, Col: i, Value: -value})
				k++
			}
		}
	}
	return must(linear.Sparse[float64](must(linear.NewSparseMatrix(n, n, entries))))
}

// tsengRace is an affine variational inequality on a box.
func tsengRace(n int) race[vector] {
	random := rand.New(rand.NewPCG(1, 1))
	m, q := sparseMap(random, n, true), normalVector(random, n)
	lower, upper := slices.Repeat(vector{-1}, n), slices.Repeat(vector{1}, n)
	problem := operator.Inclusion[vector]{
		Forward: must(operator.Affine(m, q)), Backward: must(operator.NormalCone(must(convex.Box(lower, upper)))),
	}
	atPoint, atTrial := make(vector, n), make(vector, n)
	return race[vector]{"Tseng", must(instances.Tseng(problem, instances.StepSettings{StepSize: slow})), make(vector, n), func(z vector) {
		problem.Forward.Apply(atPoint, z)
		kernel.Combine(z, 1, z, -slow, atPoint)
		kernel.Clamp(z, z, lower, upper)
		problem.Forward.Apply(atTrial, z)
		kernel.Combine(atTrial, 1, atTrial, -1, atPoint)
		kernel.Combine(z, 1, z, -slow, atTrial)
	}}
}

// admmRace minimizes ‖s‖₁ + ‖y‖₁/10 subject to s + Cy = c, with C linearized.
func admmRace(n int) race[space.Triple[vector, vector, vector]] {
	const beta, alpha = 1, 1 / slow
	random := rand.New(rand.NewPCG(1, 2))
	k, c := sparseMap(random, n, false), normalVector(random, n)
	method := must(instances.DRADMM(operator.Constrained[vector, vector, vector]{
		First: must(convex.Norm1[float64](n, 1)), FirstMap: linear.Identity(k.Range),
		Second: must(convex.Norm1[float64](n, 0.1)), SecondMap: k, Target: c,
	}, instances.ADMMSettings[vector, vector, vector]{Penalty: beta, Second: instances.ADMMBlock[vector, vector]{Curvature: alpha}}))
	start := method.Setting().Operator.Space.New()
	cy, gap, xTilde, pull := make(vector, n), make(vector, n), make(vector, n), make(vector, n)
	var last *float64
	return race[space.Triple[vector, vector, vector]]{"DR-ADMM", method, start, func(z space.Triple[vector, vector, vector]) {
		s, y, x := z.First, z.Second, z.Third
		if last != &y[0] { // a new run
			last = &y[0]
			k.Apply(cy, y)
		}
		kernel.Combine(s, 1, c, -1, cy)
		kernel.Combine(s, 1, s, 1.0/beta, x)
		kernel.SoftThreshold(s, s, 1.0/beta)
		kernel.Combine(gap, 1, s, -1, c)
		kernel.Combine(xTilde, 1, cy, 1, gap)
		kernel.Combine(xTilde, 1, x, -beta, xTilde)
		k.Adjoint(pull, xTilde)
		kernel.Combine(y, 1, y, 1/alpha, pull)
		kernel.SoftThreshold(y, y, 0.1/alpha)
		k.Apply(cy, y)
		kernel.Combine(gap, 1, cy, 1, gap)
		kernel.Combine(x, 1, x, -beta, gap)
	}}
}

// mirrorProxRace is a sparse game on two simplices, in plain entropy.
func mirrorProxRace(n int) race[space.Pair[vector, vector]] {
	type pair = space.Pair[vector, vector]
	simplex, entropy := must(operator.NormalCone(must(convex.Simplex[float64](n, 1)))), must(bregman.Entropy[float64](n))
	problem := operator.Inclusion[pair]{
		Forward:  must(operator.Skew(sparseMap(rand.New(rand.NewPCG(1, 3)), n, false))),
		Backward: must(operator.Product(simplex, simplex)), Geometry: must(bregman.Product(entropy, entropy)), Lipschitz: 10,
	}
	s, lambda := problem.Forward.Space, slow*float64(n)/20
	start, value, trial, next := s.New(), s.New(), s.New(), s.New()
	problem.Geometry.Center(start)
	method := must(instances.MirrorProx(problem, instances.StepSettings{StepSize: lambda}))
	return race[pair]{"mirror-prox", method, start, func(z pair) {
		problem.Forward.Apply(value, z)
		s.Combine(value, lambda, value, 0, value)
		problem.Geometry.MirrorStep(trial, z, value)
		problem.Forward.Apply(value, trial)
		s.Combine(value, lambda, value, 0, value)
		problem.Geometry.MirrorStep(next, z, value)
		s.Copy(z, next)
	}}
}
