package memory_test

import (
	"runtime"
	"runtime/debug"
	"testing"

	"github.com/nehpe/nehpe/internal/memory"
)

func TestLimit(t *testing.T) {
	const least, most = 64 << 20, 1 << 50
	if limit := memory.Limit(); limit < least || runtime.GOOS == "linux" && limit > most {
		t.Errorf("the machine has %d bytes", limit)
	}
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(least))
	if limit := memory.Limit(); limit != least {
		t.Errorf("under GOMEMLIMIT the limit is %d, want %d", limit, least)
	}
}
