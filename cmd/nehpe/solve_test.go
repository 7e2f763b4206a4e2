package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
)

const (
	infeasible = "NAME\nROWS\n N c\n L cap\nCOLUMNS\n x c 1 cap 1\nRHS\n r cap -1\nENDATA\n"
	unbounded  = "NAME\nROWS\n N c\n G floor\nCOLUMNS\n x c -1 floor 1\nRHS\n r floor 1\nENDATA\n"
)

func TestAnswersMatchClosedForms(t *testing.T) {
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	fmt.Fprint(w, readFile(t, "testdata/small.qps"))
	w.Close()
	program := document{"objective": 3.0, "x": []any{2.0, 1.0}, "names": []any{"steel", "wood"}, "y": []any{-2.0}, "y_names": []any{"demand"}}
	for _, c := range []struct {
		input, line string
		want        document
	}{
		{"", houses + "--alpha 0.5", document{
			"x": []any{2.5, 0.5}, "names": []any{"rooms", "garden"}, "intercept": 10.0, "objective": 1.75, "target": "price",
		}},
		{"", houses + "--alpha 2 --no-intercept", document{"x": []any{1.0, 0.0}, "intercept": 0.0}},
		{"", houses + "--alpha 0 --target rooms --drop 3", document{"x": []any{0.3}, "names": []any{"price"}}},
		{"10,3\n-10,-3\n", "lasso - --alpha 1 --standardize", document{"x": []any{0.2}, "objective": 2.5}},
		{"7,8\n1,3\n-1,-3\n", "lasso - --alpha 1 --header", document{"x": []any{2.0}, "names": []any{"7"}}},
		{"x;y\n1,000;3\n-1,000;-3\n", "lasso - --alpha 1 --decimal comma", document{"x": []any{2.0}}},
		{"x;y\n1,000;3\n-1,000;-3\n", "lasso - --alpha 0 --decimal point", document{"x": []any{0.003}}},
		{"\"a,b\",x,y\nu,1,3\nv,-1,-3\n", `lasso - --alpha 1 --drop "a,b"`, document{"x": []any{2.0}}},
		{"3 1:1\n-3 1:-1\n", "lasso - --alpha 1", document{"x": []any{2.0}}},
		// The slope of log(1 + exp(−w)) is −α at w = log(1/α − 1).
		{"dose,ill\n1,yes\n-1,no\n", "logistic - --alpha 0.25", document{"x": []any{math.Log(3)}, "classes": []any{"no", "yes"}}},
		{",left,right\nup,3,-1\ndown,-2,1\n", "game -", document{
			"objective": 1.0 / 7, "x": []any{3.0 / 7, 4.0 / 7}, "y": []any{2.0 / 7, 5.0 / 7},
			"names": []any{"up", "down"}, "y_names": []any{"left", "right"},
		}},
		{"", "qp testdata/small.qps", program},
		{zipped.String(), "qp -", program},
		{"", "qp testdata/small.qps --instance dradmm --schedule warm --audit", document{"objective": 3.0, "instance": "dradmm", "schedule": "warm"}},
	} {
		t.Run(c.line, func(t *testing.T) {
			c.want["status"] = "solved"
			got := nehpe(t, c.input, c.line+" --json --tol 1e-9").answered(t, exitSolved, c.want)
			certificate := got["certificate"].(document)
			if certificate["inclusion"] != "proved" || certificate["residual"] == nil || certificate["epsilon"] == nil {
				t.Errorf("certificate %v", certificate)
			}
			if text := nehpe(t, c.input, c.line); text.exit != exitSolved || !strings.Contains(text.out, "\ncertificate\n") {
				t.Errorf("for people: %+v", text)
			}
		})
	}
}

func TestUnsolvedEndings(t *testing.T) {
	for _, c := range []struct {
		input, line string
		exit        int
		want        document
	}{
		{infeasible, "qp -", 1, document{"status": "infeasible", "objective": nil, "ray": []any{1.0}}},
		{unbounded, "qp -", 1, document{"status": "unbounded", "objective": nil, "ray": []any{1.0}}},
		{"", "demo --max-steps 3", 1, document{"status": "step_limit", "steps": 3.0}},
		{"", "demo --time-limit 1ns", 1, document{"status": "time_limit"}},
		{"", "demo --instance failing", 1, document{"status": "stalled", "steps": 2.0}},
		{"", "demo --instance cheating", 3, document{"status": "violation", "steps": 2.0}},
	} {
		t.Run(c.line, func(t *testing.T) {
			nehpe(t, c.input, c.line+" --json").answered(t, c.exit, c.want)
			text := nehpe(t, c.input, c.line)
			if contains(t, text.out, c.want["status"].(string)+": "); text.exit != c.exit {
				t.Errorf("for people, exit %d", text.exit)
			}
		})
	}
	contains(t, nehpe(t, "", "demo --instance cheating --json").err, "cheating: step 3", "(17)")
	contains(t, nehpe(t, "", "demo --instance failing --json").out, `"detail":"step 3: multiple Read calls`)
}

func TestEngineStatusesMapOntoTheContract(t *testing.T) {
	for _, status := range []framework.Status{framework.Unproved, framework.BoundTooSmall} {
		a := unanswered("tseng", status, nil)
		if a.status() != "stalled" || a.exitCode() != exitUnsolved || a.detail() == "" {
			t.Errorf("%s becomes %s, exit %d, %q", status, a.status(), a.exitCode(), a.detail())
		}
	}
}

func TestBadInputIsOneLine(t *testing.T) {
	const good = houses + "--alpha 1 "
	for line, want := range map[string]string{
		"laso x --alpha 1":                          "did you mean lasso",
		"frobnicate":                                "unknown command",
		"qp":                                        "needs a FILE",
		"qp a b":                                    "one FILE",
		"qp testdata/none":                          "testdata/none: ",
		"qp testdata":                               "testdata: ",
		"qp testdata/houses.csv --json":             "testdata/houses.csv: line 1",
		"qp - --json":                               "standard input: the file is empty",
		"qp - --alpha 1":                            "unknown flag: --alpha",
		"list all":                                  "no arguments",
		"verify nobody":                             `unknown instance "nobody"`,
		"prove nobody":                              `unknown instance "nobody"`,
		"verify --seed -1":                          "at least 0",
		houses:                                      "needs --alpha",
		houses + "--alpha -1":                       "0 or more",
		houses + "--alpha NaN":                      "finite",
		houses + "--alpha":                          "needs an argument",
		good + "--tol 0":                            "above 0",
		good + "--max-steps 0":                      "at least 1",
		good + "--max-steps 1.5":                    "whole number",
		good + "--time-limit -1":                    "5s",
		good + "--time-limit soon":                  "5s",
		good + "--schedule fast":                    "halpern",
		good + "--instance tseng,":                  `unknown instance ""`,
		good + "--decimal dot":                      "point or comma",
		good + "--header --no-header":               "contradict",
		good + "--target rent":                      "rent",
		good + "--target=":                          "needs a name",
		good + "--drop rooms,,":                     "needs a name",
		good + "--trace -":                          "must name a file",
		"demo --instance proximal-point":            "does not apply",
		"demo --instance dradmm --schedule halpern": "halpern",
		"logistic testdata/houses.csv --drop 1 --alpha 1": "testdata/houses.csv: ",
	} {
		t.Run(line, func(t *testing.T) { nehpe(t, "", line).refused(t, want) })
	}
	nehpe(t, "x,y\n1,2\n3,4\noops,6\n7,8\n", "lasso - --alpha 1").refused(t, "standard input: line 4", "oops")
}

func TestComparison(t *testing.T) {
	const line = "demo --instance proximal-point,failing,tseng --instance dradmm,tseng"
	got := nehpe(t, "", line+" --json").answered(t, exitSolved, document{"status": "solved", "instance": "tseng"})
	var statuses []string
	for _, run := range got["runs"].([]any) {
		statuses = append(statuses, fmt.Sprint(run.(document)["instance"], " ", run.(document)["status"]))
	}
	if got := joined(statuses); got != "proximal-point refused, failing stalled, tseng solved, dradmm solved" {
		t.Errorf("runs: %s", got)
	}
	contains(t, nehpe(t, "", line).out, "\ninstance  ", "\ndradmm  ", "\nproximal-point: the method does not apply")

	nehpe(t, "", "demo --json --instance tseng,cheating").answered(t, exitViolation, document{"instance": "cheating"})
	got = nehpe(t, "", "demo --json --max-steps 5 --instance tseng,dradmm,davis-yin").answered(t, exitUnsolved, nil)
	for _, run := range got["runs"].([]any) {
		if gap := run.(document)["gap"].(float64); !(gap >= got["gap"].(float64)) {
			t.Errorf("the answer has the gap %v, and another run %v", got["gap"], gap)
		}
	}
}

func TestDemoFindsThePlantedColumns(t *testing.T) {
	got := nehpe(t, "", "demo --json").answered(t, exitSolved, document{"instance": "dradmm"})
	planted := map[int]float64{1: 3, 8: -2, 16: 1.5}
	for j, w := range got["x"].([]any) {
		if !(math.Abs(w.(float64)-planted[j]) <= 0.1*math.Abs(planted[j])) {
			t.Errorf("coefficient %d is %v, want about %v", j, w, planted[j])
		}
	}
	if got["proved_steps"] != got["steps"] {
		t.Errorf("the audit proved %v of %v steps", got["proved_steps"], got["steps"])
	}
}

func TestWarningsGoToStandardErrorAndTheJSON(t *testing.T) {
	o := nehpe(t, "x,y\n1,1\n2,1\n-1,0\n", "logistic - --alpha 0 --max-steps 50 --json --instance tseng,korpelevich")
	warnings := o.decoded(t, o.exit)["warnings"].([]any)
	if len(warnings) != 1 || o.err != fmt.Sprintf("nehpe: warning: standard input: %s\n", warnings[0]) {
		t.Errorf("%+v", o)
	}
}

func TestList(t *testing.T) {
	text, entries := nehpe(t, "", "list").out, nehpe(t, "", "list --json").decoded(t, 0)["instances"].([]any)
	for i, m := range instances.Methods() {
		if contains(t, text, m.Name+":", m.Needs, joined(m.Schedules)); entries[i].(document)["name"] != m.Name {
			t.Errorf("entry %d is %v, want %s", i, entries[i], m.Name)
		}
	}
}

func TestVerify(t *testing.T) {
	o := nehpe(t, "", "verify tseng --problems 2")
	if contains(t, o.out, "tseng passes", "tightness", "1 of 1 instance passed"); o.exit != 0 {
		t.Errorf("%+v", o)
	}
	const line = "verify cheating tseng --problems 2 --seed 7"
	contains(t, nehpe(t, "", line).out, "cheating breaks", "seed 7", "1 of 2 instances passed")
	got := nehpe(t, "", line+" --json").decoded(t, exitViolation)
	if got["status"] != "violation" || len(got["reports"].([]any)) != 2 {
		t.Errorf("%v", got)
	}
}

func TestProve(t *testing.T) {
	one, full := nehpe(t, "", "prove davis-yin"), nehpe(t, "", "prove davis-yin --full")
	contains(t, one.out, "davis-yin: proved, least σ 0.81", "C is cocoercive, at", "1 of 1 instance proved")
	if one.exit != 0 || strings.Count(one.out, "(16), for") != 1 || strings.Count(full.out, "(16), for") < 4 {
		t.Errorf("%+v\n%+v", one, full)
	}
	const line = "prove tseng inexact-proximal-point"
	got := nehpe(t, "", line+" --json").decoded(t, 0)["instances"].([]any)
	for i, want := range []map[string]any{
		{"name": "tseng", "verdict": "proved", "sigma": 0.81, "least_sigma": 0.81},
		{"name": "inexact-proximal-point", "verdict": "not_applicable", "sigma": 0.25, "least_sigma": nil},
	} {
		for key, value := range want {
			entry, present := got[i].(map[string]any)[key]
			if number, isNumber := entry.(float64); !present || entry != value && !(isNumber && math.Abs(number-value.(float64)) <= 1e-12) {
				t.Errorf("%s of %s is %v, want %v", key, want["name"], entry, value)
			}
		}
	}
	refuted := nehpe(t, "", line+" shrinking")
	if contains(t, refuted.out, "shrinking: refuted", "F(z) = [[", "step 3 breaks", "1 of 3 instances proved"); refuted.exit != exitViolation {
		t.Errorf("%+v", refuted)
	}
}

func TestHelpAndVersion(t *testing.T) {
	for line, want := range map[string]string{
		"": "Exit codes", "help lasso": "--alpha A", "game -h": "--decimal", "qp --help": "Examples:", "version": "nehpe ", "--version": "nehpe ",
	} {
		if o := nehpe(t, "", line); o.exit != 0 || o.err != "" || !strings.Contains(o.out, want) {
			t.Errorf("nehpe %s: %+v", line, o)
		}
	}
}

func TestAnAbsoluteTolerance(t *testing.T) {
	const thirds = "NAME\nROWS\n N c\n E sum\nCOLUMNS\n x c 1e6 sum 3\nRHS\n r sum 1e7\nENDATA\n" // no float64 has 3x = 1e7
	nehpe(t, thirds, "qp - --abs-tol 1e-2 --json").answered(t, exitSolved, document{"x": []any{1e7 / 3}})
	contains(t, nehpe(t, thirds, "qp - --abs-tol 1e-2").out, "constraints, absolute")

	beyond := nehpe(t, thirds, "qp - --abs-tol 1e-12 --json")
	got := beyond.answered(t, exitUnsolved, document{"status": "stalled", "x": []any{1e7 / 3}})
	if violation, _ := got["primal_residual"].(float64); !(violation > 1e-12 && violation < 1e-8) {
		t.Errorf("the violation is %v", got["primal_residual"])
	}
	contains(t, beyond.err, "float64")
	nehpe(t, thirds, "qp - --abs-tol 0").refused(t, "abs-tol", "above 0")
	nehpe(t, "", houses+"--alpha 1 --abs-tol 1").refused(t, "abs-tol")
}
