package framework

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/reuse"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

// Generic code is compiled again for each vector type in each package that uses it. So a
// run works on boxed vectors, and only its driver, in this file, knows the caller's type.
type vector = boxed.Vector

// A driver calls the instance and its geometry. A step passes through it unboxed.
type driver interface {
	// reset calls the instance's Reset.
	reset()
	// readSetting returns the instance's setting with a completed geometry, and its
	// operators apart. The errors are those of a malformed setting.
	readSetting() (Setting[vector], operators, error)
	// step has the instance fill the run's proposal, and the pool's trial and next.
	step() error
	// measure returns the lengths of the current step, for the step size λ.
	measure(lambda float64) bregman.Lengths
	// keepHint copies the hint of the current step.
	keepHint()
	// hint returns that copy, or else the current hint, in coordinates.
	hint(kept bool) (points, parts [][]float64)
}

// A proposal is a [Step] without its vectors.
type proposal struct {
	Lambda, Epsilon, Eta, InitialEta, Scale float64
	hinted                                  bool
}

// A typed is the driver for the vector type V.
type typed[V any] struct {
	run      run
	instance Instance[V]
	space    space.Space[V]
	lengths  func(*bregman.Move[V]) bregman.Lengths

	start      V
	boxedStart vector

	pool [poolSize]V
	in   State[V]
	out  Step[V]
	// move has the points of the current step, or of a candidate for it. The run's boxes
	// point to these fields.
	move bregman.Move[V]
	kept enlargement.Hint[V]
}

// newTyped returns a driver that is ready for its first step: the one that the instance keeps, if any.
func newTyped[V any](instance Instance[V], start V, settings Settings) (*typed[V], error) {
	with, hasGoal := instance.(goaled[V])
	if hasGoal {
		if with.goal.Test == nil || with.goal.Every < 0 {
			return nil, errors.New("framework: a goal needs a Test, and an Every that is not negative")
		}
		instance = with.Instance
	}
	if instance == nil {
		return nil, errors.New("framework: no instance is given")
	}
	keeper, keeps := instance.(reuse.Instance)
	if keeps && keeper.Kept().Run != nil {
		d := keeper.Kept().Run.(*typed[V])
		return d, d.run.beginAgain(d.box(start), settings)
	}
	d := &typed[V]{instance: instance}
	r := &d.run
	if hasGoal {
		r.goal = boxGoal(with.goal)
	}
	if err := r.begin(d, d.box(start), settings); err != nil {
		return nil, err
	}
	if keeps {
		keeper.Kept().Run = d
	}
	for i, v := range r.pool.vectors {
		d.pool[i] = boxed.Open[V](v)
	}
	m, now := &d.move, &r.current
	m.Anchor = boxed.Open[V](r.anchor)
	m.Point, m.Trial, m.Next = m.Anchor, m.Anchor, m.Anchor
	now.Point, now.Trial, now.Next = boxed.At(&m.Point), boxed.At(&m.Trial), boxed.At(&m.Next)
	d.in.Accepts = func(candidate *Step[V]) bool {
		m.Trial = candidate.Trial
		m.Next = candidate.Next
		return r.accepts(&proposal{candidate.Lambda, candidate.Epsilon, candidate.Eta, candidate.InitialEta, candidate.Scale, false})
	}
	return d, nil
}

// box returns nil for the zero value of V.
func (d *typed[V]) box(start V) *vector {
	if d.start = start; reflect.ValueOf(&d.start).Elem().IsZero() {
		return nil
	}
	d.boxedStart = boxed.At(&d.start)
	return &d.boxedStart
}

//go:noinline
func boxGoal[V any](goal Goal[V]) Goal[vector] {
	own := new(Candidate[V])
	return Goal[vector]{Every: max(goal.Every, 1), Test: func(c *Candidate[vector]) (float64, Status) {
		own.Trial = boxed.Open[V](c.Trial)
		own.Point = boxed.Open[V](c.Point)
		own.Next = boxed.Open[V](c.Next)
		own.Step, own.Residual, own.Epsilon, own.Rounding, own.Ergodic = c.Step, c.Residual, c.Epsilon, c.Rounding, c.Ergodic
		return goal.Test(own)
	}}
}

func (d *typed[V]) reset() {
	if reset := d.instance.Setting().Reset; reset != nil {
		reset()
	}
}

func (d *typed[V]) readSetting() (setting Setting[vector], terms operators, err error) {
	own := d.instance.Setting()
	if err := checkSpaces(&own); err != nil {
		return setting, terms, err
	}
	hasStrong := own.Strong.Space != nil
	setting.Sigma, setting.Tau, setting.Lambda = own.Sigma, own.Tau, own.Lambda
	setting.Regularizes, setting.StrongModulus = own.Regularizes, own.StrongModulus
	setting.Subgradient, setting.LargeStep, setting.RetuneEvery = own.Subgradient, own.LargeStep, own.RetuneEvery
	if err := cmp.Or(checkConstants(&setting, hasStrong), own.Operator.Check()); err != nil {
		return setting, terms, err
	}
	if hasStrong {
		if own.Operator, err = operator.Sum(own.Strong, own.Operator); err != nil {
			return setting, terms, err
		}
	}
	if retune := own.Retune; retune != nil {
		setting.Retune = func(from, to vector) (bool, error) { return retune(boxed.Open[V](from), boxed.Open[V](to)) }
	}
	own.Geometry = own.Geometry.Completed()
	d.space, d.lengths, setting.Geometry = own.Geometry.Space, own.Geometry.Measure, boxed.Geometry(own.Geometry)
	whole := structure.Of(own.Operator)
	if own.MatrixFree {
		whole = whole.MatrixFree()
	}
	return setting, operatorsOf(whole, hasStrong), nil
}

func checkSpaces[V any](s *Setting[V]) error {
	if err := s.Geometry.Check(); err != nil {
		return err
	}
	if s.Operator.Space == nil {
		return errors.New("it has no Operator")
	}
	if err := space.CheckSame(s.Operator.Space, s.Geometry.Space); err != nil {
		return fmt.Errorf("the spaces of the operator and the geometry: %w", err)
	}
	return nil
}

func (d *typed[V]) step() error {
	r, in, out, m := &d.run, &d.in, &d.out, &d.move
	// One assignment a line: a tuple or a literal goes through temporaries, which on
	// a small problem cost as much as the step.
	m.Point = d.pool[r.pool.point]
	in.Point = d.pool[r.pool.point]
	in.Anchor = m.Anchor
	out.Trial = d.pool[r.pool.trial]
	out.Next = d.pool[r.pool.next]
	in.Mu, in.Eta, in.K, in.Step = r.mu, r.eta, r.current.K, r.current.Step
	out.Lambda, out.Epsilon, out.Eta, out.InitialEta, out.Scale = r.setting.Lambda, 0, 0, 0, 0
	p := &r.proposal
	if p.hinted {
		out.Hint.Points, out.Hint.Parts = nil, nil
	}
	err := d.instance.Step(out, in)
	m.Trial = d.pool[r.pool.trial] // not out's, which the instance may have replaced
	m.Next = d.pool[r.pool.next]
	p.Lambda, p.Epsilon, p.Eta, p.InitialEta, p.Scale = out.Lambda, out.Epsilon, out.Eta, out.InitialEta, out.Scale
	p.hinted = len(out.Hint.Points)+len(out.Hint.Parts) > 0
	return err
}

func (d *typed[V]) measure(lambda float64) bregman.Lengths {
	d.move.Lambda, d.move.Mu = lambda, d.run.mu
	return d.lengths(&d.move)
}

func (d *typed[V]) keepHint() {
	d.kept.Points, d.kept.Parts = copyAll(d.space, d.kept.Points, d.out.Hint.Points), copyAll(d.space, d.kept.Parts, d.out.Hint.Parts)
}

// copyAll copies vectors into those that dst has room for, and new ones beyond.
// A vector of the wrong shape ends the list: a hint is never trusted.
func copyAll[V any](s space.Space[V], dst, vectors []V) []V {
	dst = dst[:cap(dst)]
	for i, v := range vectors {
		if s.Check(v) != nil {
			return dst[:i]
		}
		if i == len(dst) {
			dst = append(dst, s.New())[: i+1 : i+1]
		}
		s.Copy(dst[i], v)
	}
	return dst[:len(vectors)]
}

func (d *typed[V]) hint(kept bool) (points, parts [][]float64) {
	hint := &d.out.Hint
	if kept {
		hint = &d.kept
	}
	return coordinatesOf(d.space, hint.Points), coordinatesOf(d.space, hint.Parts)
}

// coordinatesOf converts the vectors of a hint. One that is not a finite vector of the
// space is a wrong hint, and is dropped.
func coordinatesOf[V any](s space.Space[V], vectors []V) (converted [][]float64) {
	for _, v := range vectors {
		if s.Check(v) != nil {
			continue
		}
		if c := coordinates.Of(s, v); numeric.Finite(floats.Norm(c, 1)) {
			converted = append(converted, c)
		}
	}
	return converted
}

func openResult[V any](result *Result[vector]) Result[V] {
	return Result[V]{result.Summary, boxed.Open[V](result.Point), boxed.Open[V](result.Value), boxed.Open[V](result.Displacement)}
}
