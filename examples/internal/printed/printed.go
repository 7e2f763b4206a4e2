// Package printed lets a test read what an example prints, where the last
// digits vary too much for an Example function.
package printed

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Lines holds the output that has not been scanned yet.
type Lines struct {
	t    *testing.T
	rest string
}

// By runs a program and returns its standard output. The test fails unless it
// scans every line.
func By(t *testing.T, program func()) *Lines {
	t.Helper()
	file, err := os.Create(filepath.Join(t.TempDir(), "stdout"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	defer func(stdout *os.File) { os.Stdout = stdout }(os.Stdout)
	os.Stdout = file
	program()

	text, err := os.ReadFile(file.Name())
	if err != nil {
		t.Fatal(err)
	}
	l := &Lines{t, string(text)}
	t.Cleanup(func() {
		if l.rest != "" && !t.Failed() {
			t.Errorf("the program also printed %q", l.rest)
		}
	})
	return l
}

// Scan reads the next line as [fmt.Sscanf] does, and ends the test unless the
// whole line matches.
func (l *Lines) Scan(format string, values ...any) {
	l.t.Helper()
	var line string
	line, l.rest, _ = strings.Cut(l.rest, "\n")
	// Sscanf takes the end of its input for a newline, and refuses anything else there.
	if _, err := fmt.Sscanf(line, format+"\n", values...); err != nil {
		l.t.Fatalf("the line %q does not match %q: %v", line, format, err)
	}
}
