package instances

import (
	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/operator"
)

// An unboxed is an instance on the boxed vectors B, seen on the caller's Z.
type unboxed[Z, B any] struct {
	inner    framework.Instance[B]
	lens     boxed.Lens[Z, B]
	operator operator.Operator[Z]

	point, anchor, trial, next func(Z) B
	in                         framework.State[B]
	out                        framework.Step[B]

	accepts      func(*framework.Step[Z]) bool // the engine's
	boxedAccepts func(*framework.Step[B]) bool
	candidate    framework.Step[Z]
	hint         enlargement.Hint[Z] // keeps its capacity between steps
}

func newUnboxed[Z, B any](inner framework.Instance[B], lens boxed.Lens[Z, B], t operator.Operator[Z]) *unboxed[Z, B] {
	u := &unboxed[Z, B]{
		inner: inner, lens: lens, operator: t,
		point: lens.Slot(), anchor: lens.Slot(), trial: lens.Slot(), next: lens.Slot(),
	}
	u.boxedAccepts = func(candidate *framework.Step[B]) bool {
		u.candidate.Trial, u.candidate.Next = lens.Open(candidate.Trial), lens.Open(candidate.Next)
		u.open(&u.candidate, candidate)
		return u.accepts(&u.candidate)
	}
	return u
}

// Setting leaves out the method's Strong: the caller's T is the whole problem.
func (u *unboxed[Z, B]) Setting() framework.Setting[Z] {
	inner := u.inner.Setting()
	setting := framework.Setting[Z]{
		Operator: u.operator, Sigma: inner.Sigma, Tau: inner.Tau, Lambda: inner.Lambda,
		Regularizes: inner.Regularizes, Reset: inner.Reset,
	}
	if inner.Geometry.Space != nil {
		setting.Geometry = boxed.ConvertGeometry(inner.Geometry, u.operator.Space, u.lens.Slot)
	}
	if inner.Retune != nil {
		boxFrom, boxTo := u.lens.Slot(), u.lens.Slot()
		setting.Retune = func(from, to Z) (bool, error) { return inner.Retune(boxFrom(from), boxTo(to)) }
	}
	return setting
}

func (u *unboxed[Z, B]) Step(out *framework.Step[Z], in *framework.State[Z]) error {
	u.in = framework.State[B]{Point: u.point(in.Point), Anchor: u.anchor(in.Anchor), Mu: in.Mu, Eta: in.Eta, K: in.K, Step: in.Step}
	if u.accepts = in.Accepts; in.Accepts != nil {
		u.in.Accepts = u.boxedAccepts
	}
	u.out = framework.Step[B]{Trial: u.trial(out.Trial), Next: u.next(out.Next), Lambda: out.Lambda}
	if err := u.inner.Step(&u.out, &u.in); err != nil {
		return err
	}
	u.open(out, &u.out)
	return nil
}

// open copies all of a step but its two points.
func (u *unboxed[Z, B]) open(dst *framework.Step[Z], step *framework.Step[B]) {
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
