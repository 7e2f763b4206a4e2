package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/verify/internal/prover"
	"github.com/nehpe/nehpe/verify/internal/tape"
	"github.com/nehpe/nehpe/verify/internal/witness"
)

// A Verdict is the answer of [Prove].
type Verdict string

// The verdicts.
const (
	// Proved says that (16) and (17) hold, within the proof's Scope.
	Proved Verdict = "proved"
	// Refuted says that the engine reported a violation, on the proof's Counterexample.
	Refuted Verdict = "refuted"
	// Undecided says that neither a proof nor a counterexample was found.
	Undecided Verdict = "undecided"
	// NotApplicable says that the step is not linear, as with a line search, an inner solver or an entropy.
	NotApplicable Verdict = "not_applicable"
)

// A Proof is what [Prove] found. All its numbers are finite, so it can be encoded as JSON.
type Proof struct {
	Method string `json:"name"`
	// Verdict is the worst of those of the cases, and Reason says why it is not Proved. A method
	// may turn to an inner solver for an affine F or a general FirstMap, and its constructor may
	// refuse some moduli: the Scope then leaves out such a case, and it does not count.
	Verdict Verdict `json:"verdict"`
	Reason  string  `json:"reason,omitempty"`
	// LeastSigma is the least σ with which the declared facts give (17), for the ε, η and τ of the
	// method as it stands, or nil if none is known. Sigma is the one declared. They are of the case
	// that needs the most, at the first moduli that gave the Verdict.
	Sigma      float64  `json:"sigma"`
	LeastSigma *float64 `json:"least_sigma"`
	// Scope says what is proved, to what rounding, and what it rests on. It is empty unless Proved.
	Scope []string `json:"scope,omitempty"`
	// Cases begins with the one behind the Verdict. A case is left out if an earlier one has the same
	// step on a wider class of problems.
	Cases []ProofCase `json:"cases,omitempty"`
	// Counterexample is nil unless Refuted.
	Counterexample *Counterexample `json:"counterexample,omitempty"`
}

// A ProofCase is the verdict on one class of problems, with one μ.
type ProofCase struct {
	// Terms describes the class, with its moduli.
	Terms   string  `json:"terms"`
	Mu      float64 `json:"mu"`
	Verdict Verdict `json:"verdict"`
	Reason  string  `json:"reason,omitempty"`
	// Lambda, Tau and Sigma are what the instance declares.
	Lambda     float64  `json:"lambda"`
	Tau        float64  `json:"tau"`
	Sigma      float64  `json:"sigma"`
	LeastSigma *float64 `json:"least_sigma"`
	// Lemmas are the claims that were proved. Those for (17) have the least σ.
	Lemmas []Lemma `json:"lemmas,omitempty"`
}

// A Lemma shows that Claim ≥ 0: it equals the sum of the Terms, as expanding them confirms.
type Lemma struct {
	// Name is "(16)", "(17)", or a further condition, such as one on η or w. Steps are those of a cycle that it is about.
	Name  string `json:"name"`
	Steps string `json:"steps"`
	Claim string `json:"claim"`
	// Where gives σ, ε and η, and explains the names of points that the paper does not have.
	Where []string    `json:"where,omitempty"`
	Terms []LemmaTerm `json:"terms,omitempty"`
	// Rounding is the largest coefficient by which the two sides differ, as a share of the largest in Claim.
	Rounding float64 `json:"rounding"`
}

// A LemmaTerm is Multiplier times an Expression that is at least 0. The Multiplier is negative only
// for an Expression that is 0.
type LemmaTerm struct {
	Multiplier float64 `json:"multiplier"`
	// Expression writes B(p) for the element of B(p) that the step met, or for any at z′.
	Expression string `json:"expression"`
	// Because names the inequality, and Points are where it is taken.
	Because string   `json:"because"`
	Points  []string `json:"points,omitempty"`
}

// A Counterexample is a problem in the plane, with affine terms, on which a method fails.
type Counterexample struct {
	// Problem has all its numbers, with the start and μ.
	Problem string `json:"problem"`
	// Step is the one that fails, in a run under the Schedule.
	Schedule framework.Schedule `json:"schedule"`
	Step     int                `json:"step"`
	// Detail is the text of Violation, which the engine reported.
	Detail    string               `json:"detail"`
	Violation *framework.Violation `json:"-"`

	problem *witness.Problem
}

// Replay has the engine audit a method on the problem, up to the Step. The error is a
// [*framework.Violation] for the method that was refuted, and nil for one that is mended there.
func (c *Counterexample) Replay(ctx context.Context, method instances.Method) error {
	if c == nil || c.problem == nil {
		return errors.New("verify: only a counterexample from Prove can be replayed")
	}
	return c.problem.Run(ctx, method)
}

var verdicts = [...]Verdict{prover.Proved: Proved, prover.Refuted: Refuted, prover.Undecided: Undecided, prover.NotApplicable: NotApplicable}

func finiteOrZero(x float64) float64 {
	if !numeric.Finite(x) {
		return 0
	}
	return x
}

func finiteOrNil(x float64) *float64 {
	if !numeric.Finite(x) {
		return nil
	}
	return &x
}

func newProof(name string, result prover.Result) Proof {
	proof := Proof{Method: name, Verdict: verdicts[result.Verdict], Reason: result.Reason}
	if len(result.Cases) > 0 {
		tightest := cmp.Or(result.Tightest, result.Cases[0])
		proof.Sigma, proof.LeastSigma = finiteOrZero(tightest.Sigma), finiteOrNil(tightest.LeastSigma)
	}
	for _, c := range result.Cases {
		at := len(proof.Cases)
		if c == result.Main {
			at = 0
		}
		proof.Cases = slices.Insert(proof.Cases, at, newProofCase(c))
		if found := c.Counterexample; found != nil {
			proof.Counterexample = &Counterexample{
				Problem: found.String(), Schedule: found.Schedule(), Step: found.Steps,
				Detail: found.Violation.Error(), Violation: found.Violation, problem: &found.Problem,
			}
		}
	}
	if proof.Verdict == Proved {
		proof.Scope = scope(result.Cases)
	}
	return proof
}

func newProofCase(c *prover.Case) ProofCase {
	converted := ProofCase{
		Terms: c.Terms, Mu: c.Mu, Verdict: verdicts[c.Verdict], Reason: c.Reason,
		Lambda: finiteOrZero(c.Lambda), Tau: finiteOrZero(c.Tau), Sigma: finiteOrZero(c.Sigma), LeastSigma: finiteOrNil(c.LeastSigma),
	}
	for _, l := range c.Lemmas {
		lemma := Lemma{Name: l.Name, Steps: l.Steps.String(), Claim: l.Claim, Where: l.Where, Rounding: l.Defect}
		for _, term := range l.Terms {
			lemma.Terms = append(lemma.Terms, LemmaTerm(term))
		}
		converted.Lemmas = append(converted.Lemmas, lemma)
	}
	return converted
}

func scope(cases []*prover.Case) []string {
	var mus []string
	proved, rounding, retunes := 0, 0.0, false
	for _, c := range cases {
		if c.Verdict == prover.Proved {
			proved, rounding, retunes = proved+1, max(rounding, c.Defect), retunes || c.Retunes
			if mu := fmt.Sprint(c.Mu); !slices.Contains(mus, mu) {
				mus = append(mus, mu)
			}
		}
	}
	lines := []string{
		fmt.Sprintf("(16) and (17) hold at every step of a cycle, in every dimension, for all terms with the moduli of the %d proved cases, and for μ = %s.",
			proved, strings.Join(mus, " and ")),
		fmt.Sprintf("The step is taken to be exact. Each identity was checked by expanding it, and holds to %.0e of its largest coefficient.", max(rounding, 0x1p-52)),
		fmt.Sprintf("It rests on a sampled check that the step is linear and stays the same: for %d steps in each case, "+
			"and for %d steps and in %d dimensions with each set of terms.", tape.ShortRun, tape.LongestRun, tape.LargestDimension),
	}
	if retunes {
		lines = append(lines, "It is for the parameters that the constructor chose, and not for those that Retune may choose.")
	}
	if left := slices.IndexFunc(cases, func(c *prover.Case) bool { return c.Verdict != prover.Proved }); left >= 0 {
		lines = append(lines, fmt.Sprintf("It leaves out %d cases, such as (%s; μ = %v), where %s.", len(cases)-proved, cases[left].Terms, cases[left].Mu, cases[left].Reason))
	}
	return lines
}
