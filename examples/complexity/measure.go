package main

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/verify"
)

// A method is a way of running the one instance, DR-ADMM.
type method struct {
	name     string
	settings framework.Settings
}

var (
	plain   = method{"plain ADMM", framework.Settings{Schedule: framework.Plain}}
	ergodic = method{"ergodic ADMM", framework.Settings{Schedule: framework.Plain, Ergodic: true}}
	dynamic = method{"Framework 3", framework.Settings{Schedule: framework.Dynamic}}
	warm    = method{"warm", framework.Settings{Schedule: framework.Warm}}
)

func (p problem) admm(theta float64) (*instances.ADMM[vector, vector, vector], error) {
	return instances.DRADMM(p.Constrained, instances.ADMMSettings[vector, vector, vector]{Relaxation: theta})
}

// steps counts the steps to a proved certificate with tolerance ρ, for β = 1.
func (m method) steps(p problem, rho, theta float64) (float64, error) {
	admm, err := p.admm(theta)
	if err != nil {
		return 0, err
	}
	m.settings.Tolerance = rho
	result, err := framework.Solve(context.Background(), admm, p.start, m.settings)
	return float64(result.Steps), cmp.Or(err, result.Err())
}

// boundOnTwoLines returns the bound (36) of Theorem 3.3 on the steps of Framework 3.
func boundOnTwoLines(rho float64) (float64, error) {
	p, err := twoLines(rho)
	if err != nil {
		return 0, err
	}
	admm, err := p.admm(1)
	if err != nil {
		return 0, err
	}
	origin := admm.Setting().Operator.Space.New() // the solution
	bounds, err := verify.BoundsOf(admm.Setting(), p.start, origin)
	if err != nil {
		return 0, err
	}
	// Each cycle states its own η₀, and the bound holds with the largest.
	settings := framework.Settings{Schedule: framework.Dynamic, Tolerance: rho, Observer: func(r framework.Record) {
		if r.K == 1 {
			bounds.Eta = max(bounds.Eta, r.PreviousEta)
		}
	}}
	_, err = framework.Solve(context.Background(), admm, p.start, settings)
	return bounds.DynamicSteps(rho, math.Inf(1)), err
}

// A curve is a count of steps against 1/ρ or θ.
type curve struct {
	name     string
	x, steps []float64
}

func measure(name string, xs []float64, steps func(x float64) (float64, error)) (curve, error) {
	c := curve{name, xs, make([]float64, len(xs))}
	for i, x := range xs {
		var err error
		if c.steps[i], err = steps(x); err != nil {
			return curve{}, fmt.Errorf("%s at %g: %w", name, x, err)
		}
	}
	return c, nil
}

// slope fits log(steps) to log(x) by least squares.
func (c curve) slope() float64 {
	x, y := make([]float64, len(c.x)), make([]float64, len(c.x))
	for i := range x {
		x[i], y[i] = math.Log(c.x[i]), math.Log(c.steps[i])
	}
	_, slope := stat.LinearRegression(x, y, nil, false)
	return slope
}
