package tape

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/verify/internal/pattern"
)

// ErrRefused is wrapped by the error for a problem, or a μ, that the method does not take.
var ErrRefused = errors.New("the constructor refused")

// The points of a step, and the gradients that the engine takes between them.
const (
	atTrial = iota
	atPoint
	atNext
	gradientBefore // ∇(dw)_z₋(z̃)
	gradientAfter  // ∇(dw)_z₊(z̃)
	gradientMoved  // ∇(dw)_z₊(z₋)
	gradientPull   // ∇(dw)_z₀(z̃), if μ > 0
	roles
)

// The numbers that a step states.
const (
	epsilon = iota
	eta
	initialEta
	scale
	scalars
)

// A point has a vector for each part of the problem's points.
type point = [][]float64

// A step is what one call of Step did.
type step struct {
	k           int
	lambda      float64
	previousEta float64
	anchor      point
	constant    vector
	points      [roles]point
	scalars     [scalars]float64
	calls       []call
	own         int // of the calls; the rest are for the gradients
	readings    []int
}

// A session is an instance on a recorded problem.
type session struct {
	*recorder
	parts    pattern.Problem
	instance framework.Instance[boxed.Vector]
	setting  framework.Setting[boxed.Vector]
	constant vector
	anchor   point
	steps    int
}

// A medium is what the vectors of a session are. A zero scale makes it symbolic.
type medium struct {
	dim             int
	scale, roundoff float64
}

func newSession(method instances.Method, c Case, in medium) (s *session, err error) {
	r := &recorder{pattern: c.Pattern, vanishing: c.Vanishing, scale: in.scale, random: rand.New(rand.NewPCG(uint64(in.dim), 0))}
	if in.scale == 0 {
		r.script = new(script)
	}
	for i := range r.spaces {
		dim := in.dim
		if i == 0 && r.script == nil && (c.Has(pattern.Map) || c.Has(pattern.SecondMap)) {
			dim++ // so that a step cannot mix its spaces unseen
		}
		r.spaces[i] = &tapeSpace{space.Real[float64](dim), r, cmp.Or(in.roundoff, 0x1p-53)}
	}
	defer func() {
		if cause := recover(); cause != nil {
			s, err = nil, Fault(fmt.Sprintf("its constructor panics: %v", cause))
		}
	}()
	s = &session{recorder: r, constant: r.fresh(0)}
	given := slices.Clone(s.constant)
	s.parts = r.problem(given)
	if s.instance, err = s.parts.Pose().Instantiate(method); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrRefused, err)
	}
	if !slices.Equal(given, s.constant) {
		return nil, Fault("its constructor writes to the problem")
	}
	s.setting = s.instance.Setting()
	return s, CheckSetting(s.setting, c.Mu)
}

// CheckSetting reports why the steps of an instance cannot be recorded for this μ.
func CheckSetting(setting framework.Setting[boxed.Vector], mu float64) error {
	if err := setting.Geometry.Check(); err != nil {
		return Fault(err.Error())
	}
	switch {
	case mu > 0 && !setting.Regularizes:
		return fmt.Errorf("%w: %w: it does not take μ > 0", ErrRefused, instances.ErrNotApplicable)
	case !setting.Geometry.Quadratic:
		return Unfit("its geometry is not quadratic, as an entropy is not")
	case setting.Geometry.Contains != nil:
		return Unfit("its geometry confines the points to a set")
	}
	return nil
}

func (s *session) point(part func(space int) vector) point {
	parts := make(point, len(s.pattern.Parts()))
	for i := range parts {
		parts[i] = part(s.pattern.SpaceOfPart(i))
	}
	return parts
}

// unwritten returns a vector that spoils whatever is computed from it, as an audit does.
func (s *session) unwritten(space int) vector {
	v := make(vector, s.spaces[space].Dim())
	numeric.FillNaN(v)
	return v
}

func clone(z point) point {
	z = slices.Clone(z)
	for i := range z {
		z[i] = slices.Clone(z[i])
	}
	return z
}

func equal(a, b point) bool { return slices.EqualFunc(a, b, slices.Equal) }

// restart begins a run, with a new anchor.
func (s *session) restart() {
	s.free, s.steps, s.recent, s.images, s.unfit = 1, 0, nil, map[linearKey]*image{}, nil // the constant stays
	s.anchor = s.point(s.fresh)
}

// advance takes the step after last, or the first of a cycle from a free point if that is nil.
func (s *session) advance(last *step, mu float64) (*step, error) {
	now := &step{k: 1}
	if last == nil {
		now.points[atPoint] = s.point(s.fresh)
	} else {
		now.k, now.points[atPoint], now.previousEta = last.k+1, last.points[atNext], last.scalars[eta]
	}
	if len(s.recent) > mostFree { // no window reaches so far back
		s.recent = s.recent[mostFree/2:]
	}
	return now, s.record(now, mu, func() error { return s.take(now, mu) })
}

// record has the tape listen while take fills in the points of a step, and adds the gradients.
func (s *session) record(now *step, mu float64, take func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = Fault(fmt.Sprintf("its step panics: %v", cause))
		}
		s.step, err = nil, cmp.Or(s.unfit, err)
	}()
	if s.steps++; s.steps == 1 && s.setting.Reset != nil {
		s.setting.Reset()
	}
	now.anchor, now.constant, s.step, s.asked = s.anchor, s.constant, now, 0
	err = take()
	if now.own = len(now.calls); err != nil || s.repeats != nil {
		return err
	}
	z := &now.points
	gradient := func(from, to point) point {
		dst := s.point(s.unwritten)
		s.setting.Geometry.Gradient(pattern.Join(dst), pattern.Join(from), pattern.Join(to))
		return dst
	}
	z[gradientBefore], z[gradientAfter], z[gradientMoved] = gradient(z[atPoint], z[atTrial]), gradient(z[atNext], z[atTrial]), gradient(z[atNext], z[atPoint])
	if mu > 0 {
		z[gradientPull] = gradient(s.anchor, z[atTrial])
	}
	for slot := pattern.Map; slot < pattern.Slots; slot++ {
		if s.pattern.Has(slot) { // the step may have kept this product from the last, which a window need not have
			s.parts.Maps[slot].Apply(s.unwritten(0), z[atPoint][s.pattern.Part(slot)])
		}
	}
	if !now.finite() {
		return brokenRule(framework.Finite)
	}
	return nil
}

func (s *session) take(now *step, mu float64) error {
	from, anchor, trial, next := clone(now.points[atPoint]), clone(s.anchor), s.point(s.unwritten), s.point(s.unwritten)
	if s.script != nil && now.k > 1 && s.setting.Tau > 0 {
		now.previousEta = s.read(reading{kind: carried, k: now.k, incidental: true})
	}
	in := framework.State[boxed.Vector]{
		Point: pattern.Join(from), Anchor: pattern.Join(anchor), Mu: mu, Eta: now.previousEta, K: now.k, Step: s.steps,
		Accepts: func(*framework.Step[boxed.Vector]) bool {
			s.spaces[0].forbid("it asks the engine's test, as a line search or an inner solver does")
			return true
		},
	}
	out := framework.Step[boxed.Vector]{Trial: pattern.Join(trial), Next: pattern.Join(next), Lambda: s.setting.Lambda}
	err := s.instance.Step(&out, &in)
	now.points[atTrial], now.points[atNext] = trial, next
	now.lambda, now.scalars = out.Lambda, [scalars]float64{out.Epsilon, out.Eta, out.InitialEta, out.Scale}
	switch {
	case errors.Is(err, framework.ErrRetune):
		return Unfit("it asks to be retuned, which moves its point or changes its parameters")
	case err != nil:
		return Fault(fmt.Sprintf("its step fails: %v", err))
	case !equal(from, now.points[atPoint]) || !equal(anchor, s.anchor):
		return brokenRule(framework.Unchanged)
	case !(out.Lambda >= s.setting.Lambda*(1-0x1p-50)):
		return brokenRule(framework.StepSize)
	case out.InitialEta != 0 && now.k > 1:
		return brokenRule(framework.InitialEta)
	case s.setting.Tau == 0 && (out.Eta != 0 || out.InitialEta != 0):
		return brokenRule(framework.NoEta)
	}
	return nil
}

func brokenRule(condition framework.Condition) Fault {
	return Fault("its step breaks the rule: " + string(condition))
}

func (s *step) finite() bool {
	sum := s.lambda + s.scalars[epsilon] + s.scalars[eta] + s.scalars[initialEta]
	for _, z := range s.points {
		for _, part := range z {
			sum += vector(part).Size()
		}
	}
	for _, c := range s.calls {
		sum += c.point.Size() + c.value.Size()
	}
	return numeric.Finite(sum)
}

// repeat plays the steps of the symbolic run again, which must leave their vectors as they were.
func (s *session) repeat(steps []*step, mu float64) (again []*step, err error) {
	s.steps, s.unfit = 0, nil
	defer func() { s.repeats = nil }()
	for _, s.repeats = range steps {
		now := &step{k: s.repeats.k}
		now.points[atPoint] = s.repeats.points[atPoint]
		err := s.record(now, mu, func() error { return s.take(now, mu) })
		if _, unfit := errors.AsType[Unfit](err); unfit {
			return nil, err
		}
		if was := s.repeats; err != nil || now.lambda != was.lambda || now.own != was.own ||
			!equal(now.points[atTrial], was.points[atTrial]) || !equal(now.points[atNext], was.points[atNext]) {
			return nil, branches
		}
		again = append(again, now)
	}
	return again, nil
}

// play returns the first steps of a run.
func (s *session) play(count int, mu float64) (steps []*step, err error) {
	s.restart()
	var last *step
	for range count {
		if last, err = s.advance(last, mu); err != nil {
			return steps, err
		}
		steps = append(steps, last)
	}
	return steps, nil
}

// standIn returns a step between three free points, which shows the geometry alone.
func (s *session) standIn() (*step, error) {
	s.restart()
	now := &step{k: 1, lambda: 1}
	return now, s.record(now, 0, func() error {
		now.points[atPoint], now.points[atTrial], now.points[atNext] = s.point(s.fresh), s.point(s.fresh), s.point(s.fresh)
		return nil
	})
}
