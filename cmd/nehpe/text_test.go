package main

import (
	"math"
	"strings"
	"testing"
	"time"
)

func TestNamesStayText(t *testing.T) {
	const name = "a\x1b[2J\u009b\u202e\x7f<b>"
	input := "\"" + name + "\",y\n1,3\n-1,-3\n"
	data := nehpe(t, input, "lasso - --alpha 1 --json")
	data.answered(t, exitSolved, document{"names": []any{name}})
	text := nehpe(t, input, "lasso - --alpha 1")
	contains(t, text.out, `a\x1b[2J\u009b\u202e\x7f<b>`)
	for _, o := range []outcome{
		data, text, nehpe(t, input, "lasso - --alpha 1 --target z"), nehpe(t, "", "qp", name), nehpe(t, "", "qp --"+name),
		nehpe(t, strings.Replace(infeasible, "NAME", "NAME "+name, 1), "qp -"),
	} {
		if strings.ContainsAny(o.out+o.err, "\x1b\u009b\u202e\x7f") {
			t.Errorf("a hidden character got through: %q", o.out+o.err)
		}
	}
	nehpe(t, "", "qp", "two\nlines").refused(t, `two\nlines`)
}

func TestLongVectorsAreCut(t *testing.T) {
	v := vector{title: "x", values: make([]float64, 50)}
	if got := v.text(false); got != "x (all 50 are 0)\n" {
		t.Errorf("zeros: %q", got)
	}
	v.values[40], v.values[2] = -7, 0.5
	if got := v.text(false); got != "x (2 of 50; the rest are 0)\n  3    0.5\n  41  -7\n" {
		t.Errorf("sparse: %q", got)
	}
	for i := range 30 {
		v.values[i] = float64(i+1) / 10
	}
	got := v.text(false)
	if contains(t, got, "the 20 largest in size of 50, 31 not 0", ")\n  41  -7\n  30   3\n"); strings.Count(got, "\n") != 21 {
		t.Errorf("dense:\n%s", got)
	}
	if got := v.text(true); strings.Count(got, "\n") != 51 {
		t.Errorf("full:\n%s", got)
	}
}

func TestColumnsAlignWideCharacters(t *testing.T) {
	if got := columns("", [][]string{{"価格", "1"}, {"e\u0301", "2"}}); got != "価格  1\ne\u0301     2\n" {
		t.Errorf("%q", got)
	}
}

func TestNumbersThatAreNotFiniteAreNull(t *testing.T) {
	var got strings.Builder
	v := vector{values: []float64{math.NaN(), math.Inf(1), math.Inf(-1), math.Copysign(0, -1), 0.1}}
	err := (&console{out: &got}).printJSON(object{{"x", array(v.valuesJSON)}, {"gap", number(v.values[0])}})
	if got.String() != `{"format":1,"x":[null,null,null,0,0.1],"gap":null}`+"\n" {
		t.Errorf("%s, %v", got.String(), err)
	}
}

func TestParseDuration(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"5": 5 * time.Second, "1e-3s": time.Millisecond, "1m30s": 90 * time.Second, "20ms": 20 * time.Millisecond, "0": 0, "1e30": 0,
	} {
		if got, err := parseDuration(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%s: %v, %v", text, got, err)
		}
	}
}
