// Package textfiletest holds what the tests of the parsers share.
package textfiletest

import (
	"errors"
	"strconv"
	"strings"
	"testing"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

// Refusal is an input that a parser must refuse.
type Refusal struct {
	Name, Text string
	// Position is how the message starts, such as "line 2, column 3".
	// It is empty for a fault of the file as a whole.
	Position string
	// Cause is a part of the rest of the message.
	Cause string
}

// Check fails the test unless err is the refusal.
func (r Refusal) Check(t *testing.T, err error) {
	t.Helper()
	if err == nil {
		t.Errorf("%s: accepted", r.Name)
		return
	}
	fault := CheckFault(t, r.Text, err)
	position := strings.TrimSuffix(strings.TrimSuffix(fault.Error(), fault.Cause), ": ")
	if position != r.Position || !strings.Contains(fault.Cause, r.Cause) {
		t.Errorf("%s: got %q, want %q and %q", r.Name, err, r.Position, r.Cause)
	}
}

// CheckFault fails the test unless err is a *textfile.Error that points into
// text and is safe to print as one line.
func CheckFault(t *testing.T, text string, err error) *textfile.Error {
	t.Helper()
	fault, ok := errors.AsType[*textfile.Error](err)
	if !ok {
		t.Fatalf("the error %q is a %T", err, err)
	}
	if fault.Line < 0 || fault.Line > 1+strings.Count(text, "\n") || strings.ContainsAny(fault.Cause, "\n\r\x1b") {
		t.Fatalf("bad error %q", err)
	}
	return fault
}

// Benchmark times parse on the text for size and for ten times that size.
func Benchmark(b *testing.B, size int, text func(size int) string, parse func(text string) error) {
	for _, n := range []int{size, 10 * size} {
		b.Run(strconv.Itoa(n), func(b *testing.B) {
			input := text(n)
			b.SetBytes(int64(len(input)))
			b.ReportAllocs()
			for b.Loop() {
				if err := parse(input); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
