package textfile

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func TestGrowthBeyondTheMemoryIsAnError(t *testing.T) {
	if runtime.GOOS != "linux" || math.MaxInt == math.MaxInt32 {
		t.Skip("the memory is known only on Linux, and may exceed a 32-bit int")
	}
	var g Growth
	if err := g.Check(1 << 20); err != nil {
		t.Error(err)
	}
	if err := g.Check(math.MaxInt / 2); err == nil || !strings.Contains(err.Error(), "too large to hold") {
		t.Errorf("got %v", err)
	}
}

func TestAWarningComesOnceAndNotFromACopy(t *testing.T) {
	var w Warnings
	w.Add(1, "first %d", 1)
	attempt := w
	attempt.Add(2, "second")
	w.Add(3, "first %d", 2)
	w.Add(4, "second")
	if want := []string{"line 1: first 1", "line 4: second"}; !slices.Equal(w.List, want) {
		t.Errorf("got %q, want %q", w.List, want)
	}
}
