package game_test

import (
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/problems/game"
)

// vast claims more payoffs than any machine holds.
type vast struct{ mat.Matrix }

func (vast) Dims() (rows, cols int) { return 1 << 24, 1 << 24 }

func TestAGameTooLargeForTheMemoryIsAnError(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the memory is known only on Linux")
	}
	if _, err := game.Solve(t.Context(), game.Game{Payoffs: vast{}}, game.Settings{}); err == nil || !strings.Contains(err.Error(), "not enough memory") {
		t.Errorf("got %v", err)
	}
}
