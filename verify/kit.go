package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/verify/internal/draw"
)

const (
	defaultProblems  = 40
	largestDimension = 6
	// refusals is how many problems of a shape a constructor may refuse in a row,
	// before the shape is dropped. They span every corner.
	refusals = 8
)

// ballast is memory that the kit holds and never uses. Its checks make much garbage and keep
// little, so without it the collector would run so often as to take a third of the time.
var ballast = sync.Pool{New: func() any { return new([16 << 20]byte) }}

// corners are drawn in this order, and so in these proportions.
var corners = [refusals]draw.Corner{
	draw.Tame, draw.Rotation, draw.Scaled, draw.Tame, draw.Singular, draw.IllConditioned, draw.Scaled, draw.Singular,
}

// Settings control the conformance kit.
type Settings struct {
	// Seed picks the problems. The same seed gives the same report.
	Seed uint64
	// Problems is the number of accepted problems to run, apart from those of the
	// further conditions. The default is 40.
	Problems int
	// NoProof leaves out [Prove], whose answer is the same for every seed.
	NoProof bool
}

// Method is the conformance kit. It draws problems of every form, Euclidean and
// entropic, with and without declared moduli, and keeps those that the method's
// constructor accepts; any error from it is a refusal. On each it audits every
// schedule that the instance takes as [Run] does, and requires that every
// inclusion is proved. It also checks the geometry, that runs repeat, that inputs
// are unchanged, that η₀ is in proportion, and that runs approach the solution.
// It then tries further conditions: the zero start, dozens and hundreds of
// dimensions, float32, two instances interleaved, and runs of thousands of steps.
// Last it calls [Prove], whose refutation breaks a rule; its other verdicts do not.
// A method named "dradmm" is held to the rules of [RunADMM] too, with θ = 1.
//
// The method need not be registered. For a broken rule, the error is the report's
// [*Failure], on the smallest problem found. Any other error reports a done
// context or arguments that were refused.
func Method(ctx context.Context, method instances.Method, settings Settings) (Report, error) {
	return methodOn(ctx, method, draw.Shapes(), settings)
}

// methodOn is Method on problems of the given shapes.
func methodOn(ctx context.Context, method instances.Method, shapes []draw.Shape, settings Settings) (Report, error) {
	if settings.Problems < 0 {
		return Report{}, fmt.Errorf("verify: the number of problems %d is negative", settings.Problems)
	}
	if err := checkMethod(method); err != nil {
		return Report{}, err
	}
	defer ballast.Put(ballast.Get())
	k := newKit(method)
	k.random, k.report = rand.New(rand.NewPCG(settings.Seed, 0)), Report{Method: method.Name, Seed: settings.Seed}
	if err := k.survey(ctx, k.ofItsForms(shapes), cmp.Or(settings.Problems, defaultProblems)); err != nil {
		return Report{}, err
	}
	if err := k.extend(ctx); err != nil {
		return Report{}, err
	}
	if err := k.prove(ctx, settings); err != nil {
		return Report{}, err
	}
	if k.failed() {
		k.report.Failure.method, k.report.Failure.Seed = method.Name, settings.Seed
	}
	if k.isADMM() {
		return k.close(0, ruleCount)
	}
	return k.close(0, ruleLemma42)
}

// TestMethod runs [Method] with its default settings, and reports each rule as a
// subtest. It skips those that do not apply, and logs the proof and the summary.
func TestMethod(t *testing.T, method instances.Method) {
	t.Helper()
	report, err := Method(t.Context(), method, Settings{})
	if err != nil && report.Failure == nil {
		t.Fatal(err)
	}
	for _, outcome := range report.Rules {
		t.Run(outcome.Rule, func(t *testing.T) {
			switch {
			case report.Failure != nil && report.Failure.Rule == outcome.Rule:
				t.Error(report.Failure)
			case outcome.Broken:
				t.Errorf("also broken: %s", outcome.Statement)
			case outcome.Checks == 0:
				t.Skip(outcome.whyUnchecked())
			case outcome.Rule == rules[ruleProof].name:
				t.Log(report.Proof)
			default:
				t.Logf("%d checks, tightness %.3g: %s", outcome.Checks, outcome.Tightness, outcome.Statement)
			}
		})
	}
	if err != nil { // even if -run leaves out the rule's subtest
		t.Error(report.Summary())
		return
	}
	t.Log(report.Summary())
}

// checkMethod has the registry check the method's fields, with constructors
// that refuse everything in place of its own.
func checkMethod(m instances.Method) error {
	m.Inclusion, m.Composite, m.Constrained = refusing(m.Inclusion), refusing(m.Composite), refusing(m.Constrained)
	trivial := operator.Inclusion[[]float64]{Backward: operator.Zero(space.Real[float64](1))}
	if _, err := instances.Instantiate(m, trivial); !errors.Is(err, instances.ErrNotApplicable) {
		return fmt.Errorf("verify: %w", err)
	}
	return nil
}

func refusing[P, I any](constructor func(P) (I, error)) func(P) (I, error) {
	if constructor == nil {
		return nil
	}
	return func(P) (none I, err error) { return none, instances.ErrNotApplicable }
}

// A kit is the state of one call of Method.
type kit struct {
	ledger
	method instances.Method
	random *rand.Rand
	served map[framework.Schedule]bool
	// refusal is the constructor's first error on a problem of the form that it takes.
	refusal error
	// accepted are the shapes that the constructor took, and moved those on which
	// Retune moved the point.
	accepted, moved []draw.Shape
	// tried are the problems on which a Scale may show its need, and excess is the
	// step that calls for that, or nil.
	tried  []recipe
	excess *excess
	// lockouts counts the interleaved runs in which the second instance waited for a lock.
	lockouts int
}

func newKit(method instances.Method) *kit {
	return &kit{method: method, served: make(map[framework.Schedule]bool)}
}

func (k *kit) isADMM() bool { return k.method.Name == "dradmm" && k.method.Constrained != nil }

// aside returns a kit for the same method, whose findings are not reported.
func (k *kit) aside() *kit { return newKit(k.method) }

func (k *kit) servedSchedules() []framework.Schedule {
	return slices.DeleteFunc(framework.AllSchedules(), func(s framework.Schedule) bool { return !k.served[s] })
}

// include returns shapes with shape among them.
func include(shapes []draw.Shape, shape draw.Shape) []draw.Shape {
	if slices.Contains(shapes, shape) {
		return shapes
	}
	return append(shapes, shape)
}

// ofItsForms drops the shapes that cannot be posed in the method's form.
func (k *kit) ofItsForms(shapes []draw.Shape) []draw.Shape {
	return slices.DeleteFunc(shapes, func(s draw.Shape) bool {
		return k.method.Composite != nil && s.Form != draw.Composite || k.method.Constrained != nil && s.Form != draw.Constrained
	})
}

// survey goes round the shapes, and for each round the corners, until it has run
// enough problems or one has failed.
func (k *kit) survey(ctx context.Context, shapes []draw.Shape, problems int) error {
	offset := k.random.IntN(len(corners))
	refused, tame := make([]int, len(shapes)), 0
	for round := 0; slices.Min(refused) < refusals; round++ {
		for i, shape := range shapes {
			r := recipe{shape: shape, corner: corners[(offset+i+3*round)%len(corners)], dim: 1 + k.random.IntN(largestDimension), turn: k.report.Problems}
			if k.report.Problems >= problems { // only a well-conditioned problem is still missing
				r.corner = draw.Tame
			}
			if refused[i] >= refusals {
				continue
			}
			accepted, err := k.try(ctx, &r, r.tape.Record(k.random))
			if err != nil || k.failed() {
				return cmp.Or(err, k.shrink(ctx, r))
			}
			if refused[i]++; !accepted {
				continue
			}
			refused[i] = 0
			k.report.Problems++
			k.accepted, k.tried = include(k.accepted, shape), append(k.tried, r)
			if r.corner == draw.Tame {
				tame++
			}
			if k.report.Problems >= problems && tame > 0 {
				k.conclude(tame, problems)
				return nil
			}
		}
	}
	k.conclude(tame, problems)
	return nil
}

// conclude checks the rules about the survey as a whole.
func (k *kit) conclude(tame, problems int) {
	k.schedule, k.record = "", framework.Record{}
	if tame == 0 {
		k.fail(ruleAccepts, "it accepted %d problems, and no well-conditioned one; its first refusal: %v", k.report.Problems, k.refusal).cause = k.refusal
		return
	}
	k.outcomes[ruleAccepts].Checks = k.report.Problems
	for _, schedule := range k.method.Schedules {
		switch {
		case k.served[schedule]:
			k.pass(ruleSchedules, 0)
		case problems < defaultProblems:
			k.skip("too few problems were drawn to tell", ruleSchedules)
		default:
			k.fail(ruleSchedules, "the method lists %s, and no instance that it built takes it", schedule)
		}
	}
	if len(k.method.Schedules) == 0 {
		k.pass(ruleSchedules, 0) // the plain one, which every instance takes
	}
}

// prove comes last, so that a rule which a drawn problem breaks is reported on that.
func (k *kit) prove(ctx context.Context, settings Settings) error {
	if settings.NoProof {
		k.skip("the settings leave it out", ruleProof)
	}
	if k.failed() || settings.NoProof {
		return nil
	}
	proof, err := Prove(ctx, k.method, ProofSettings{})
	if err != nil {
		return err
	}
	switch k.report.Proof = &proof; proof.Verdict {
	case Proved:
		for _, c := range proof.Cases {
			if c.Verdict == Proved {
				k.pass(ruleProof, *c.LeastSigma/c.Sigma)
			}
		}
	case Refuted:
		found := proof.Counterexample
		k.schedule, k.record = found.Schedule, framework.Record{}
		k.explain(found.Violation)
		k.outcomes[ruleProof].Broken = true
		k.report.Failure.Condition, k.report.Failure.Problem = "the prover's worst case", found.Problem
		k.report.Failure.Detail += "\n" + proof.Reason
	default:
		k.skip(proof.brief()+": "+proof.Reason, ruleProof)
	}
	return nil
}
