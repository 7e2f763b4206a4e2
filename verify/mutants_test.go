package verify_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify"
)

type (
	box       = instances.Vector
	boxes     = space.Triple[box, box, box]
	inclusion = operator.Inclusion[box]
	setting   = framework.Setting[box]
	step      = framework.Step[box]
	state     = framework.State[box]
)

// A mutation changes a correct instance: its setting, and its step, which it
// takes by calling correct.
type mutation[V any] struct {
	setting func(s *framework.Setting[V])
	step    func(s space.Space[V], out *framework.Step[V], in *framework.State[V], correct func())
}

type mutant[V any] struct {
	framework.Instance[V]
	mutation[V]
	space space.Space[V]
}

func (m mutation[V]) of(instance framework.Instance[V], err error) (framework.Instance[V], error) {
	if err != nil {
		return nil, err
	}
	return mutant[V]{instance, m, instance.Setting().Geometry.Space}, nil
}

func (m mutant[V]) Setting() framework.Setting[V] {
	s := m.Instance.Setting()
	if m.setting != nil {
		m.setting(&s)
	}
	return s
}

func (m mutant[V]) Step(out *framework.Step[V], in *framework.State[V]) (err error) {
	if m.step == nil {
		return m.Instance.Step(out, in)
	}
	m.step(m.space, out, in, func() { err = m.Instance.Step(out, in) })
	return err
}

func onInclusion(construct func(inclusion) (framework.Instance[box], error)) instances.Method {
	return instances.Method{Name: "mutant", Inclusion: construct}
}

// euclidean refuses the problems on which the methods below would backtrack, or
// have nothing to evaluate.
func euclidean(p inclusion, evaluated, other operator.Operator[box]) error {
	if evaluated.Lipschitz == 0 || other.Space != nil || p.Geometry.Space != nil {
		return instances.ErrNotApplicable
	}
	return nil
}

func newTseng(p inclusion) (framework.Instance[box], error) {
	if err := euclidean(p, p.Forward, p.Smooth); err != nil {
		return nil, err
	}
	return instances.Tseng(p, instances.StepSettings{})
}

func tseng(m mutation[box]) instances.Method {
	return onInclusion(func(p inclusion) (framework.Instance[box], error) { return m.of(newTseng(p)) })
}

// after changes Tseng's step once it is taken.
func after(change func(s space.Space[box], out *step, in *state)) instances.Method {
	return tseng(mutation[box]{step: func(s space.Space[box], out *step, in *state, correct func()) {
		correct()
		change(s, out, in)
	}})
}

// before changes the state that Tseng's step sees.
func before(change func(s space.Space[box], in *state)) instances.Method {
	return tseng(mutation[box]{step: func(s space.Space[box], _ *step, in *state, correct func()) {
		change(s, in)
		correct()
	}})
}

func declaring(change func(*setting)) instances.Method { return tseng(mutation[box]{setting: change}) }

// misreading gives Tseng's method another problem than the kit's.
func misreading(change func(p *inclusion)) instances.Method {
	return onInclusion(func(p inclusion) (framework.Instance[box], error) {
		if _, err := newTseng(p); err != nil || p.Backward.Space == nil {
			return nil, instances.ErrNotApplicable
		}
		change(&p)
		return newTseng(p)
	})
}

func plainly(t operator.Operator[box], apply func(dst, z box)) operator.Operator[box] {
	return operator.Operator[box]{Space: t.Space, Lipschitz: t.Lipschitz, Apply: apply}
}

func forwardBackward(change func(out *step)) instances.Method {
	m := mutation[box]{step: func(_ space.Space[box], out *step, _ *state, correct func()) {
		correct()
		change(out)
	}}
	return onInclusion(func(p inclusion) (framework.Instance[box], error) {
		if err := euclidean(p, p.Smooth, p.Forward); err != nil {
			return nil, err
		}
		return m.of(instances.ForwardBackward(p, instances.StepSettings{}))
	})
}

func admm(theta float64, m mutation[boxes]) instances.Method {
	return instances.Method{Name: "mutant", Constrained: func(p operator.Constrained[box, box, box]) (framework.Instance[boxes], error) {
		return m.of(instances.DRADMM(p, instances.ADMMSettings[box, box, box]{Relaxation: theta}))
	}}
}

func admmEta(change func(out *framework.Step[boxes], in *framework.State[boxes])) instances.Method {
	return admm(1.5, mutation[boxes]{step: func(_ space.Space[boxes], out *framework.Step[boxes], in *framework.State[boxes], correct func()) {
		correct()
		change(out, in)
	}})
}

// forcedTheta is plain ADMM with θ = 1.9, in its own geometry (59), with the η of
// Lemma 4.7 and the σ and τ that come nearest to serving.
func forcedTheta() instances.Method {
	const theta, sigma, tau = 1.9, 0.99, 0.01
	return admm(1, mutation[boxes]{
		setting: func(s *framework.Setting[boxes]) {
			g, zs := s.Geometry, s.Geometry.Space
			origin := zs.New()
			apply := func(dst, z boxes) {
				third := zs.New()
				g.Gradient(dst, origin, z)
				zs.Combine(dst, 1, dst, 1/theta-1, withThird(third, z))
			}
			s.Geometry, _ = bregman.Quadratic(linear.Map[boxes, boxes]{Domain: zs, Range: zs, Apply: apply, Adjoint: apply})
			s.Geometry.Size, s.Geometry.Stiffness = g.Size, g.Stiffness
			s.Sigma, s.Tau, s.Regularizes = sigma, tau, false
		},
		step: func(zs space.Space[boxes], out *framework.Step[boxes], in *framework.State[boxes], correct func()) {
			correct()
			moved := zs.New()
			zs.Combine(moved, 1, out.Next, -1, in.Point)
			p := withThird(zs.New(), moved)
			zs.Combine(out.Next, 1, out.Next, theta-1, p)
			proximal := out.Eta - zs.Dot(p, p)/4 // at θ = 1, η = ‖p‖²/4 + ‖a‖²_G/2
			carry := (sigma + theta - 1) / (theta * (1 - tau))
			out.Eta = (sigma-(theta-1)*(theta-1))/(2*theta)*zs.Dot(p, p) + carry*max(proximal, 0)
			out.InitialEta *= carry
		},
	})
}

func withThird(zero, z boxes) boxes {
	zero.Third = z.Third
	return zero
}

// softmax is mirror-prox in shifted entropy, stepping as if δ were 0.
func softmax(p inclusion) (framework.Instance[box], error) {
	g := p.Geometry
	if g.Space == nil || math.IsInf(g.Smoothness, 1) {
		return nil, instances.ErrNotApplicable
	}
	p.Geometry.MirrorStep = func(dst, from, v box) {
		x, slope := make([]float64, g.Space.Dim()), make([]float64, g.Space.Dim())
		g.Space.Coordinates(x, from)
		g.Space.Coordinates(slope, v)
		softmaxStep(x, x, slope)
		g.Space.SetCoordinates(dst, x)
	}
	p.Backward.Resolve = nil // so that the constructor does not notice
	return instances.MirrorProx(p, instances.StepSettings{})
}

type wrongMethod struct {
	name, rule string
	method     instances.Method
}

func wrongSteps() []wrongMethod {
	return []wrongMethod{
		{"step 5% too long", "error-condition", onInclusion(func(p inclusion) (framework.Instance[box], error) {
			right, err := newTseng(p)
			if err != nil {
				return nil, err
			}
			declared := right.Setting()
			return mutation[box]{setting: func(s *setting) { s.Sigma = declared.Sigma }}.
				of(instances.Tseng(p, instances.StepSettings{StepSize: 1.05 * declared.Lambda}))
		})},
		{"σ declared 1% too small", "error-condition", declaring(func(s *setting) { s.Sigma *= 0.99 })},
		{"λ declared too large", "step-size", declaring(func(s *setting) { s.Lambda *= 2 })},
		{"σ declared as 1", "finishes", declaring(func(s *setting) { s.Sigma = 1 })},
		{"ε left out", "inclusion", forwardBackward(func(out *step) { out.Epsilon = 0 })},
		{"ε negative", "nonnegative", forwardBackward(func(out *step) { out.Epsilon *= -1 })},
		{"ε doubled", "error-condition", forwardBackward(func(out *step) { out.Epsilon *= 2 })},
		{"correction dropped", "inclusion", after(func(s space.Space[box], out *step, _ *state) { s.Copy(out.Next, out.Trial) })},
		{"sign of the correction flipped", "inclusion", after(func(s space.Space[box], out *step, _ *state) {
			s.Combine(out.Next, 2, out.Trial, -1, out.Next)
		})},
		{"regularizer ignored", "inclusion", before(func(_ space.Space[box], in *state) { in.Mu = 0 })},
		{"regularizer anchored at the last point", "inclusion", before(func(_ space.Space[box], in *state) { in.Anchor = in.Point })},
		{"regularizer anchored at the origin", "inclusion", before(func(s space.Space[box], in *state) { in.Anchor = s.New() })},
		{"stands still", "inclusion", after(standStill)},
		{"stands still behind a tiny λ", "converges", tseng(mutation[box]{
			setting: func(s *setting) { s.Lambda, s.Regularizes = 1e-30, false },
			step:    func(s space.Space[box], out *step, in *state, _ func()) { standStill(s, out, in) },
		})},
		{"stands still behind a huge Scale", "converges", after(func(s space.Space[box], out *step, in *state) {
			standStill(s, out, in)
			out.Scale = 1e30
		})},
		{"zₖ not written", "finite", tseng(mutation[box]{step: func(s space.Space[box], out *step, _ *state, correct func()) {
			out.Next = s.New()
			correct()
		}})},
		{"leaves the simplex", "domain", onInclusion(func(p inclusion) (framework.Instance[box], error) {
			if p.Geometry.Space == nil {
				return nil, instances.ErrNotApplicable
			}
			return mutation[box]{step: func(s space.Space[box], out *step, _ *state, correct func()) {
				correct()
				s.Combine(out.Next, 1.001, out.Next, 0, out.Next)
			}}.of(instances.MirrorProx(p, instances.StepSettings{}))
		})},
	}
}

func standStill(s space.Space[box], out *step, in *state) {
	s.Copy(out.Trial, in.Point)
	s.Copy(out.Next, in.Point)
}

func wrongEtas() []wrongMethod {
	type (
		step  = framework.Step[boxes]
		state = framework.State[boxes]
	)
	return []wrongMethod{
		{"η dropped at θ = 1.5", "error-condition", admmEta(func(out *step, _ *state) { out.Eta, out.InitialEta = 0, 0 })},
		{"η inflated at each step", "error-condition", admmEta(func(out *step, in *state) { out.Eta += in.Eta })},
		{"η₀ stated at each step", "eta", admmEta(func(out *step, _ *state) { out.InitialEta = 1 })},
		{"θ = 1.9 forced through", "error-condition", forcedTheta()},
		{"a huge η₀ pays for σ = 0", "initial-eta", tseng(mutation[box]{
			setting: func(s *setting) { s.Sigma, s.Tau = 0, 1e-3 },
			step: func(_ space.Space[box], out *framework.Step[box], in *framework.State[box], correct func()) {
				if correct(); in.K == 1 {
					out.InitialEta = 1e60
				}
				out.Eta = 0.9 * (in.Eta + out.InitialEta)
			},
		})},
	}
}

func wrongParts() []wrongMethod {
	return []wrongMethod{
		{"sign of F flipped", "inclusion", misreading(func(p *inclusion) {
			f := p.Forward
			p.Forward = plainly(f, func(dst, z box) {
				f.Apply(dst, z)
				f.Space.Combine(dst, -1, dst, 0, dst)
			})
		})},
		{"B left out", "inclusion", misreading(func(p *inclusion) { p.Backward = operator.Operator[box]{} })},
		{"resolvent off by 1%", "inclusion", misreading(func(p *inclusion) {
			b := p.Backward
			p.Backward = operator.Operator[box]{Space: b.Space, Resolve: func(dst box, gamma float64, v box) { b.Resolve(dst, 1.01*gamma, v) }}
		})},
		{"Lipschitz constant halved", "error-condition", misreading(func(p *inclusion) {
			p.Forward = plainly(p.Forward, p.Forward.Apply)
			p.Forward.Lipschitz /= 2
		})},
		{"adjoint doubled", "geometry", instances.Method{
			Name: "mutant",
			Composite: func(p operator.Composite[box, box]) (framework.Instance[space.Pair[box, box]], error) {
				k := p.Map
				if k.Apply == nil {
					return nil, instances.ErrNotApplicable
				}
				p.Map.Both, p.Map.Adjoint = nil, func(dst, y box) {
					k.Adjoint(dst, y)
					k.Domain.Combine(dst, 2, dst, 0, dst)
				}
				return instances.CondatVu(p, instances.PrimalDualSettings{})
			},
		}},
		{"softmax for shifted entropy", "geometry", onInclusion(softmax)},
		{"m overstated", "geometry", declaring(func(s *setting) { s.Geometry.Convexity, s.Geometry.Smoothness = 1.1, 1.1 })},
		{"Measure hides d(z₊→z̃)", "geometry", declaring(func(s *setting) {
			measure := s.Geometry.Measure
			s.Sigma, s.Geometry.Measure = 0, func(m *bregman.Move[box]) bregman.Lengths {
				lengths := measure(m)
				lengths.After = 0
				return lengths
			}
		})},
	}
}

func wrongManners() []wrongMethod {
	built := 0
	unserved := declaring(func(s *setting) { s.Regularizes = false })
	unserved.Schedules = []framework.Schedule{framework.Plain, framework.Warm}
	return []wrongMethod{
		{"writes to its point", "unchanged", after(func(s space.Space[box], out *step, in *state) { s.Copy(in.Point, out.Trial) })},
		{"writes to its anchor", "unchanged", after(func(s space.Space[box], out *step, in *state) { s.Copy(in.Anchor, out.Trial) })},
		{"writes to its problem", "unchanged", instances.Method{
			Name: "mutant",
			Constrained: func(p operator.Constrained[box, box, box]) (framework.Instance[boxes], error) {
				defer p.FirstMap.Range.Combine(p.Target, 2, p.Target, 0, p.Target)
				return mutation[boxes]{}.of(instances.DRADMM(p, instances.ADMMSettings[box, box, box]{}))
			},
		}},
		{"differs from one instance to the next", "deterministic", onInclusion(func(p inclusion) (framework.Instance[box], error) {
			if _, err := newTseng(p); err != nil {
				return nil, err
			}
			built++
			return instances.Tseng(p, instances.StepSettings{StepSize: (0.8 + 1e-9*float64(built)) / p.Forward.Lipschitz})
		})},
		{"remembers its last run", "deterministic", onInclusion(func(p inclusion) (framework.Instance[box], error) {
			if err := euclidean(p, p.Forward, p.Smooth); err != nil {
				return nil, err
			}
			steps := 0
			return mutation[box]{step: func(_ space.Space[box], _ *step, in *state, correct func()) {
				steps++
				in.Step = steps
				correct()
			}}.of(instances.Tseng(p, instances.StepSettings{Backtrack: true}))
		})},
		{"panics in a step", "finishes", after(func(_ space.Space[box], out *step, in *state) { _ = out.Hint.Parts[in.K] })},
		{"panics in its constructor", "finishes", onInclusion(func(inclusion) (framework.Instance[box], error) { panic("no") })},
		{"accepts nothing", "accepts", onInclusion(func(inclusion) (framework.Instance[box], error) { return nil, errors.New("no") })},
		{"lists a schedule that it does not take", "schedules", unserved},
	}
}

func TestWrongMethodsAreRejected(t *testing.T) {
	for _, group := range [][]wrongMethod{wrongSteps(), wrongEtas(), wrongParts(), wrongManners()} {
		for _, wrong := range group {
			t.Run(wrong.name, func(t *testing.T) {
				report, err := verify.Method(t.Context(), wrong.method, verify.Settings{Seed: *firstSeed})
				requireRule(t, err, wrong.rule)
				if report.Failure == nil || report.Failure.Rule != wrong.rule {
					t.Errorf("the report has the failure %v", report.Failure)
				}
			})
		}
	}
}

// The kit excuses a step limit on a problem that is hard, and must not on one that is easy.
func TestAMethodThatCrawlsIsRejected(t *testing.T) {
	crawling := onInclusion(func(p inclusion) (framework.Instance[box], error) {
		if _, err := newTseng(p); err != nil {
			return nil, err
		}
		return instances.Tseng(p, instances.StepSettings{StepSize: 1e-5 / p.Forward.Lipschitz})
	})
	_, err := verify.Method(t.Context(), crawling, verify.Settings{Seed: *firstSeed})
	requireRule(t, err, "converges")
	if !strings.Contains(err.Error(), string(framework.StepLimit)) {
		t.Errorf("want a run that reached the step limit: %v", err)
	}
}

// The mutants are rejected for their mutations, and not for the scaffolding.
func TestUnmutatedMethodsPass(t *testing.T) {
	for _, method := range []instances.Method{
		after(func(space.Space[box], *step, *state) {}),
		misreading(func(*inclusion) {}),
		forwardBackward(func(*step) {}),
		admmEta(func(*framework.Step[boxes], *framework.State[boxes]) {}),
	} {
		if _, err := verify.Method(t.Context(), method, verify.Settings{Seed: *firstSeed, Problems: 12}); err != nil {
			t.Error(err)
		}
	}
}

func requireRule(t *testing.T, err error, rule string) {
	t.Helper()
	failure, ok := errors.AsType[*verify.Failure](err)
	if !ok || failure.Rule != rule {
		t.Fatalf("want a failure of the rule %s, got %v", rule, err)
	}
	t.Log(err)
}
