package verify

import (
	"cmp"
	"fmt"
	"runtime"
	"strings"
	"text/tabwriter"

	"github.com/nehpe/nehpe/framework"
)

// A Report says what was checked, and how it came out. It is plain data: all its
// numbers are finite, so it can be encoded as JSON.
type Report struct {
	// Method, Seed and Problems are the kit's; they are zero for a single run.
	Method   string `json:"method,omitempty"`
	Seed     uint64 `json:"seed"`
	Problems int    `json:"problems"`
	// Runs and Steps count those that were audited.
	Runs  int `json:"runs"`
	Steps int `json:"steps"`
	// DeclaredSigma is the largest σ that was declared. NeededSigma is the least
	// with which (17) would have held at every step well above the rounding floor.
	DeclaredSigma float64   `json:"declared_sigma"`
	NeededSigma   float64   `json:"needed_sigma"`
	Rules         []Outcome `json:"rules"`
	// Conditions are the kit's further conditions, up to the one in which a rule broke.
	Conditions []Coverage `json:"conditions,omitempty"`
	// Proof is the kit's answer from [Prove]. It is nil if a rule broke before that, or with NoProof.
	Proof *Proof `json:"proof,omitempty"`
	// Failure is the first rule to be broken, or nil.
	Failure *Failure `json:"failure,omitempty"`
}

// A Coverage is how much the kit ran in one of its further conditions, such as
// "float32". It has no Problems if the constructor refused them all.
type Coverage struct {
	Condition string `json:"condition"`
	Problems  int    `json:"problems"`
	Steps     int    `json:"steps"`
}

// An Outcome is how one rule fared. A rule with no Checks has not passed: its
// assumptions never held, or a failure ended the work before its turn.
type Outcome struct {
	Rule      string `json:"rule"`
	Statement string `json:"statement"`
	// Checks counts the times that it held, with its terms above the rounding allowance.
	Checks int `json:"checks"`
	// Tightness is the largest ratio of an inequality's left side to its right,
	// or of an identity's error to its allowance. Near 1, there is no room.
	Tightness float64 `json:"tightness"`
	// Skipped lists why it did not apply, where it did not.
	Skipped []string `json:"skipped,omitempty"`
	Broken  bool     `json:"broken,omitempty"`
}

// Passed reports whether the rule was checked, and always held.
func (o Outcome) Passed() bool { return o.Checks > 0 && !o.Broken }

func (o Outcome) whyUnchecked() string { return cmp.Or(strings.Join(o.Skipped, "; "), "not reached") }

// Summary returns the report in one line.
func (r Report) Summary() string {
	name := cmp.Or(r.Method, "the run")
	if r.Failure != nil {
		return fmt.Sprintf("%s breaks the rule %s", name, r.Failure.Rule)
	}
	passed := 0
	for _, outcome := range r.Rules {
		if outcome.Passed() {
			passed++
		}
	}
	extent := fmt.Sprintf("%d steps", r.Steps)
	if r.Problems > 0 {
		extent = fmt.Sprintf("%d problems, %d runs, %s", r.Problems, r.Runs, extent)
	}
	for _, c := range r.Conditions {
		if c.Problems == 0 {
			extent += "; not reached: " + c.Condition
		}
	}
	summary := fmt.Sprintf("%s passes %d rules, and %d do not apply (%s); σ needed %.3g, declared %.3g",
		name, passed, len(r.Rules)-passed, extent, r.NeededSigma, r.DeclaredSigma)
	if r.Proof != nil {
		summary += "; proof: " + r.Proof.brief()
	}
	return summary
}

// String returns the summary, and a line for each rule and each condition.
func (r Report) String() string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	lines := []string{r.Summary(), "rule\tresult\tchecks\ttightness\tstatement, or why it does not apply"}
	for _, o := range r.Rules {
		result, tightness, note := "ok", "", o.Statement
		switch {
		case o.Broken:
			result = "BROKEN"
		case o.Checks == 0:
			result, note = "n/a", o.whyUnchecked()
		case o.Tightness > 0:
			tightness = fmt.Sprintf("%.3g", o.Tightness)
		}
		lines = append(lines, fmt.Sprintf("%s\t%s\t%d\t%s\t%s", o.Rule, result, o.Checks, tightness, note))
	}
	if len(r.Conditions) > 0 {
		lines = append(lines, "", "condition\tproblems\tsteps")
	}
	for _, c := range r.Conditions {
		lines = append(lines, fmt.Sprintf("%s\t%d\t%d", c.Condition, c.Problems, c.Steps))
	}
	_, _ = table.Write([]byte(strings.Join(lines, "\n"))) // a strings.Builder cannot fail
	_ = table.Flush()
	return text.String()
}

// A Failure is the error for a broken rule or law.
type Failure struct {
	// Rule is its name, and Statement what it says, with the paper's equation.
	Rule      string `json:"rule"`
	Statement string `json:"statement"`
	// Detail gives the terms that break it.
	Detail string `json:"detail"`
	// Diff compares two values that should be equal (-want +got).
	Diff string `json:"diff,omitempty"`
	// Schedule and Step say where a run broke it, if one did.
	Schedule framework.Schedule `json:"schedule,omitempty"`
	Step     int                `json:"step,omitempty"`
	// Condition names the kit's further condition in which it broke, if any, such as
	// "float32" or "21 dimensions".
	Condition string `json:"condition,omitempty"`
	// Problem describes the smallest problem found that breaks it.
	Problem string `json:"problem,omitempty"`
	// Seed repeats the failure.
	Seed uint64 `json:"seed"`

	method string
	cause  error
}

// Error explains the failure, in several lines.
func (f *Failure) Error() string {
	text := fmt.Sprintf("verify: the rule %s is broken", f.Rule)
	if f.method != "" {
		text = fmt.Sprintf("verify: %s breaks the rule %s, with seed %d", f.method, f.Rule, f.Seed)
	}
	where := ""
	if f.Step > 0 {
		where = fmt.Sprintf("step %d of the %s schedule", f.Step, f.Schedule)
	}
	for _, part := range [][2]string{{"rule", f.Statement}, {"at", where}, {"condition", f.Condition}, {"terms", f.Detail}, {"-want +got", f.Diff}, {"problem", f.Problem}} {
		if body := strings.TrimSpace(part[1]); body != "" {
			text += "\n  " + part[0] + ": " + strings.ReplaceAll(body, "\n", "\n    ")
		}
	}
	return text
}

// Unwrap returns the error behind the failure, such as a [*framework.Violation], or nil.
func (f *Failure) Unwrap() error { return f.cause }

// panicked describes a panic, with the calls that led to it. It must be called
// by the deferred function that recovered.
func panicked(cause any) string {
	text := fmt.Sprintf("panic: %v", cause)
	calls := make([]uintptr, 10)
	frames := runtime.CallersFrames(calls[:runtime.Callers(3, calls)])
	for more := true; more; {
		var frame runtime.Frame
		if frame, more = frames.Next(); !strings.HasPrefix(frame.Function, "runtime.") {
			text += fmt.Sprintf("\n%s:%d", frame.File, frame.Line)
		}
	}
	return text
}
