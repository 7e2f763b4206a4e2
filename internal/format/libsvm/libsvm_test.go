package libsvm

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nehpe/nehpe/internal/format/textfile/textfiletest"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

var sameSamples = []string{
	"+1 1:0.5 3:-2\n-1\n1 2:4\n",
	"# remark\n\n1\t1:.5\t3:-2e0 # why 9:9\n-1.0 \n\n1 2:4",
	"1 3:-2 1:0.5\n-1 2:0\n1 2:4\n",
	"1 qid:1 1:0.5 3:-2\n-1 qid:1\n1 qid:2 2:4\n",
	"1 0:0.5 2:-2\n-1\n1 1:4\n",
}

func TestFormsGiveTheSameSamples(t *testing.T) {
	for _, text := range sameSamples {
		want := &Data{
			X: &sparse.Matrix{Rows: 3, Cols: 3, Start: []int{0, 2, 2, 3}, Index: []int32{0, 2, 1}, Value: []float64{0.5, -2, 4}},
			Y: []float64{1, -1, 1}, Used: []int{1, 2, 3},
		}
		if strings.Contains(text, " 0:") {
			want.Used = []int{0, 1, 2}
		}
		got, err := Parse(text, MaxIndex)
		if diff := cmp.Diff(want, got); err != nil || diff != "" || !Detect(text) {
			t.Errorf("%q: detected %v, error %v\n%s", text, Detect(text), err, diff)
		}
	}
}

func TestQueryIsNotAFeature(t *testing.T) {
	got, err := Parse("1 qid:7 2:0.5", MaxIndex)
	if err != nil || !cmp.Equal(got.Used, []int{2}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

// An index with the value 0 counts as used, as people write one to fix the number of features.
func TestSpreadGivesEveryIndexAColumn(t *testing.T) {
	got, err := Parse("1 5:1 2:3 9:0\n2 5:4", MaxIndex)
	if err != nil {
		t.Fatal(err)
	}
	want := &sparse.Matrix{Rows: 2, Cols: 3, Start: []int{0, 2, 3}, Index: []int32{0, 1, 1}, Value: []float64{3, 1, 4}}
	if !cmp.Equal(got.X, want) || !cmp.Equal(got.Used, []int{2, 5, 9}) {
		t.Errorf("got %+v of %v", got.X, got.Used)
	}
	got.Spread()
	if want.Cols, want.Index = 9, []int32{1, 4, 4}; !cmp.Equal(got.X, want) {
		t.Errorf("spread, got %+v", got.X)
	}
}

func TestDetect(t *testing.T) {
	for text, want := range map[string]bool{
		"1\n-1\n1 4:2":         true,
		"1 5000000000:1":       true,
		"1 2:oops":             true,
		"1,2 1:1 2:3\n3 2:1":   true,
		"spam 1:1\nham 2:1":    true,
		"1:1 2:3\n2:1":         true,
		"Run 12:30\n1 2":       false,
		"a,1,2,Mon 12:30":      false,
		"Mon 12:30 5 6":        false,
		"Results\nname":        false,
		"1\n2\n":               false,
		"1 2 3":                false,
		"1,2\n3,4":             false,
		"id time\n1 12:30":     false,
		"1 12:30:00 5":         false,
		"2024 results: x\n1,2": false,
		"1\t12:30\t5":          false,
	} {
		if Detect(text) != want {
			t.Errorf("Detect(%q) = %v", text, !want)
		}
	}
}

var refused = []textfiletest.Refusal{
	{Name: "huge index", Text: "1 5000000000:1", Position: "line 1, column 2", Cause: "above the limit"},
	{Name: "index past 64 bits", Text: "1 99999999999999999999999:1", Position: "line 1, column 2", Cause: "above the limit"},
	{Name: "negative index", Text: "1 -1:1", Position: "line 1, column 2", Cause: "whole number"},
	{Name: "index twice", Text: "1 1:1\n\n1 2:1 3:1 2:5", Position: "line 3, column 4", Cause: "twice"},
	{Name: "no label", Text: "1 1:1\n1:2 2:3", Position: "line 2, column 1", Cause: "label"},
	{Name: "several labels", Text: "1,2 1:1", Position: "line 1, column 1", Cause: "label"},
	{Name: "cut off", Text: "1 1:1 2:", Position: "line 1, column 3", Cause: "not a finite number"},
	{Name: "NaN", Text: "1 1:nan", Position: "line 1, column 2", Cause: "not a finite number"},
	{Name: "no colon", Text: "1 1:1 2", Position: "line 1, column 3", Cause: "not a pair"},
	{Name: "no features", Text: "1\n-1", Cause: "no line has a pair"},
}

func TestRefused(t *testing.T) {
	for _, c := range refused {
		_, err := Parse(c.Text, MaxIndex)
		c.Check(t, err)
	}
}

func TestLargeIndexAllocatesNothingLarge(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, refusedErr := Parse("1 5000000000:1", MaxIndex)
	data, err := Parse(fmt.Sprintf("1 %d:1", MaxIndex), MaxIndex)
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; refusedErr == nil || err != nil || data.Used[0] != MaxIndex || used > 1<<20 {
		t.Errorf("errors %v and %v, after allocating %d bytes", refusedErr, err, used)
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range sameSamples {
		f.Add(text)
	}
	for _, c := range refused {
		f.Add(c.Text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		Detect(text)
		data, err := Parse(text, MaxIndex)
		if err != nil {
			_ = textfiletest.CheckFault(t, text, err)
			return
		}
		if err := data.X.CheckFinite(); err != nil || len(data.Y) != data.X.Rows {
			t.Fatalf("got %+v: %v", data, err)
		}
		for i := range data.X.Rows {
			previous := int32(-1)
			for _, j := range data.X.Index[data.X.Start[i]:data.X.Start[i+1]] {
				if j <= previous || int(j) >= data.X.Cols {
					t.Fatalf("row %d of %+v", i, data.X)
				}
				previous = j
			}
		}
	})
}

func BenchmarkParse(b *testing.B) {
	samples := func(rows int) string {
		var text strings.Builder
		for i := range rows {
			fmt.Fprint(&text, "\n", 2*(i%2)-1)
			for k := range 50 {
				fmt.Fprintf(&text, " %d:%.6f", 1+1000*k+i%1000, 1/float64(1+i%97+k))
			}
		}
		return text.String()
	}
	textfiletest.Benchmark(b, 5000, samples, func(text string) error {
		_, err := Parse(text, MaxIndex)
		return err
	})
}
