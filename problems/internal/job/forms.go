package job

import (
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/reuse"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

type (
	// A Vector is what every problem's variables are made of.
	Vector = []float64
	// A Pair is a point and its multiplier, or the strategies of two players.
	Pair = space.Pair[Vector, Vector]
	// Pairs are a point and its multiplier that are each a Pair.
	Pairs = space.Pair[Pair, Pair]
	// A Triple is the two blocks of a constrained problem, and its multiplier.
	Triple = space.Triple[Vector, Vector, Vector]
)

// These types have the fields of package operator's forms, but not their methods, which
// are slow to compile. A Pose method builds the named method for the problem; see [Posed].
// None is inlined, so that the caller's package does not have to read what it calls.

type (
	// An Inclusion is an [operator.Inclusion] on vectors.
	Inclusion operator.Inclusion[Vector]
	// A PairInclusion is one on pairs.
	PairInclusion operator.Inclusion[Pair]
	// A Composite is an [operator.Composite] whose terms are on vectors.
	Composite operator.Composite[Vector, Vector]
	// A PairComposite is one whose terms are on pairs.
	PairComposite operator.Composite[Pair, Pair]
	// A Constrained is an [operator.Constrained] on vectors.
	Constrained operator.Constrained[Vector, Vector, Vector]
)

func poseByName[V any](method string, p operator.Problem[V], start V, measure func(V) float64) (Posed, error) {
	instance, err := instances.Build(method, p)
	return newPosed(instance, err, start, measure, everyShortStep)
}

func poseInexact[V any](settings instances.InexactSettings[V], p operator.Problem[V], start V, measure func(V) float64) (Posed, error) {
	instance, err := instances.InexactProximalPoint(p, settings)
	return newPosed(&reusing[V]{Instance: instance}, err, start, measure, everyLongStep)
}

// reusing is an instance whose runs share their storage. Beside a few long steps, the engine's
// set-up would be much of the time.
type reusing[V any] struct {
	framework.Instance[V]
	reuse.Storage
}

// Pose builds a registered method.
//
//go:noinline
func (p Inclusion) Pose(method string, start Vector, measure func(Vector) float64) (Posed, error) {
	return poseByName(method, operator.Inclusion[Vector](p), start, measure)
}

// PoseInexact builds the inexact proximal point method around an inner solver.
//
//go:noinline
func (p Inclusion) PoseInexact(settings instances.InexactSettings[Vector], start Vector, measure func(Vector) float64) (Posed, error) {
	return poseInexact(settings, operator.Inclusion[Vector](p), start, measure)
}

// Pose builds a registered method.
//
//go:noinline
func (p PairInclusion) Pose(method string, start Pair, measure func(Pair) float64) (Posed, error) {
	return poseByName(method, operator.Inclusion[Pair](p), start, measure)
}

// A PairOperator is an [operator.Operator] on pairs.
type PairOperator operator.Operator[Pair]

// PoseInexact builds the inexact proximal point method around an inner solver.
//
//go:noinline
func (t *PairOperator) PoseInexact(settings instances.InexactSettings[Pair], start Pair, measure func(Pair) float64) (Posed, error) {
	return poseInexact(settings, unsplit{whole: t}, start, measure)
}

// unsplit is a problem for a method that asks only for T. Checking and summing the terms of a form would be
// a fifth of the time of a tiny solve.
type unsplit struct {
	operator.Problem[Pair]
	whole *PairOperator
}

func (p unsplit) Operator() (operator.Operator[Pair], error) {
	return operator.Operator[Pair](*p.whole), nil
}

// Pose builds a registered method.
//
//go:noinline
func (p Composite) Pose(method string, start Pair, measure func(Pair) float64) (Posed, error) {
	return poseByName(method, operator.Composite[Vector, Vector](p), start, measure)
}

// PoseInexact builds the inexact proximal point method around an inner solver.
//
//go:noinline
func (p Composite) PoseInexact(settings instances.InexactSettings[Pair], start Pair, measure func(Pair) float64) (Posed, error) {
	return poseInexact(settings, operator.Composite[Vector, Vector](p), start, measure)
}

// PoseSplitting builds [DavisYin], or else [DouglasRachford], with a first step size that then adapts.
//
//go:noinline
func (p Composite) PoseSplitting(method string, stepSize float64, start Pair, measure func(Pair) float64) (Posed, error) {
	construct := instances.DouglasRachford[Vector]
	if method == DavisYin {
		construct = instances.DavisYin[Vector]
	}
	instance, err := construct(operator.Composite[Vector, Vector](p), instances.SplittingSettings{StepSize: stepSize, Adaptive: true})
	return newPosed(instance, err, start, measure, everyShortStep)
}

// Pose builds a registered method.
//
//go:noinline
func (p PairComposite) Pose(method string, start Pairs, measure func(Pairs) float64) (Posed, error) {
	return poseByName(method, operator.Composite[Pair, Pair](p), start, measure)
}

// ADMMSettings are those of [instances.ADMMSettings] that a solver chooses.
type ADMMSettings struct {
	Penalty  float64
	Adaptive bool
}

// Pose builds a registered method. If that is [DRADMM], it gets the settings.
//
//go:noinline
func (p Constrained) Pose(method string, settings ADMMSettings, start Triple, measure func(Triple) float64) (Posed, error) {
	problem := operator.Constrained[Vector, Vector, Vector](p)
	if method != DRADMM {
		return poseByName(method, problem, start, measure)
	}
	admm, err := instances.DRADMM(problem, instances.ADMMSettings[Vector, Vector, Vector]{
		Penalty: settings.Penalty, Adaptive: settings.Adaptive,
	})
	return newPosed(framework.Instance[Triple](admm), err, start, measure, everyShortStep)
}

// RowSettings are [instances.RowADMMSettings].
type RowSettings = instances.RowADMMSettings

// PoseRows builds [DRADMM] with a penalty for each row.
// The schedule decides θ: Halpern and Anderson need it below 1, and the others gain from 1.
//
//go:noinline
func (p Constrained) PoseRows(settings RowSettings, schedule framework.Schedule, start Triple, measure func(Triple) float64) (Posed, error) {
	if schedule != framework.Halpern && schedule != framework.Anderson {
		settings.Relaxation = 1
	}
	admm, err := instances.RowDRADMM(operator.Constrained[Vector, Vector, Vector](p), settings)
	return newPosed(admm, err, start, measure, everyShortStep)
}
