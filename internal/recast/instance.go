// Package recast presents an instance on another vector type: one from the registry on
// its caller's vectors, or a caller's on the boxed ones.
package recast

import (
	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/space"
)

// Instance returns inner, whose vectors are B, as an instance on Z. describe converts its
// setting, with the help of [Setting].
func Instance[Z, B any](
	inner framework.Instance[B], lens boxed.Lens[Z, B], describe func(inner *framework.Setting[B]) framework.Setting[Z],
) framework.Instance[Z] {
	u := &instance[Z, B]{
		inner: inner, lens: lens, describe: describe,
		point: lens.Slot(), anchor: lens.Slot(), trial: lens.Slot(), next: lens.Slot(),
	}
	u.innerAccepts = func(candidate *framework.Step[B]) bool {
		u.candidate.Trial, u.candidate.Next = lens.Open(candidate.Trial), lens.Open(candidate.Next)
		u.open(&u.candidate, candidate)
		return u.accepts(&u.candidate)
	}
	return u
}

// Setting returns inner with its geometry on the space s, and without its operators.
func Setting[Z, B any](inner *framework.Setting[B], s space.Space[Z], lens boxed.Lens[Z, B]) framework.Setting[Z] {
	setting := framework.Setting[Z]{
		Sigma: inner.Sigma, Tau: inner.Tau, Lambda: inner.Lambda, Regularizes: inner.Regularizes, Reset: inner.Reset,
		Subgradient: inner.Subgradient, LargeStep: inner.LargeStep, MatrixFree: inner.MatrixFree, RetuneEvery: inner.RetuneEvery,
	}
	if inner.Geometry.Space != nil {
		setting.Geometry = boxed.ConvertGeometry(&inner.Geometry, s, lens.Slot)
	}
	if retune := inner.Retune; retune != nil {
		convertFrom, convertTo := lens.Slot(), lens.Slot()
		setting.Retune = func(from, to Z) (bool, error) { return retune(convertFrom(from), convertTo(to)) }
	}
	return setting
}

type instance[Z, B any] struct {
	inner    framework.Instance[B]
	lens     boxed.Lens[Z, B]
	describe func(*framework.Setting[B]) framework.Setting[Z]

	point, anchor, trial, next func(Z) B
	in                         framework.State[B]
	out                        framework.Step[B]

	accepts      func(*framework.Step[Z]) bool // the engine's
	innerAccepts func(*framework.Step[B]) bool
	candidate    framework.Step[Z]
	hint         enlargement.Hint[Z] // keeps its capacity between steps
}

func (u *instance[Z, B]) Setting() framework.Setting[Z] { return u.describe(new(u.inner.Setting())) }

func (u *instance[Z, B]) Step(out *framework.Step[Z], in *framework.State[Z]) error {
	u.in = framework.State[B]{Point: u.point(in.Point), Anchor: u.anchor(in.Anchor), Mu: in.Mu, Eta: in.Eta, K: in.K, Step: in.Step}
	if u.accepts = in.Accepts; in.Accepts != nil {
		u.in.Accepts = u.innerAccepts
	}
	u.out = framework.Step[B]{Trial: u.trial(out.Trial), Next: u.next(out.Next), Lambda: out.Lambda}
	if err := u.inner.Step(&u.out, &u.in); err != nil {
		return err
	}
	u.open(out, &u.out)
	return nil
}

// open copies all of a step but its two points.
func (u *instance[Z, B]) open(dst *framework.Step[Z], step *framework.Step[B]) {
	dst.Lambda, dst.Epsilon, dst.Eta, dst.InitialEta, dst.Scale = step.Lambda, step.Epsilon, step.Eta, step.InitialEta, step.Scale
	u.hint.Points, u.hint.Parts = u.hint.Points[:0], u.hint.Parts[:0]
	for _, point := range step.Hint.Points {
		u.hint.Points = append(u.hint.Points, u.lens.Open(point))
	}
	for _, part := range step.Hint.Parts {
		u.hint.Parts = append(u.hint.Parts, u.lens.Open(part))
	}
	dst.Hint = u.hint
}
