package textfile

import (
	"errors"
	"fmt"
	"strconv"
)

// Error is a fault in an input file. Its message is one line, and leaves it to
// the caller to name the file.
type Error struct {
	Line   int // from 1; 0 if the fault is in the file as a whole
	Column int // from 1, counting a line's cells or words; 0 for the whole line
	Cause  string
}

// Errorf returns an *Error with a formatted cause.
func Errorf(line, column int, format string, args ...any) error {
	return &Error{Line: line, Column: column, Cause: fmt.Sprintf(format, args...)}
}

// WithAdvice adds to the cause of an *Error. It returns any other error as it is.
func WithAdvice(err error, advice string) error {
	if fault, ok := errors.AsType[*Error](err); ok {
		return Errorf(fault.Line, fault.Column, "%s; %s", fault.Cause, advice)
	}
	return err
}

func (e *Error) Error() string {
	switch {
	case e.Line == 0:
		return e.Cause
	case e.Column == 0:
		return fmt.Sprintf("line %d: %s", e.Line, e.Cause)
	}
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Cause)
}

// Quote makes text from a file fit for a message: quoted, short, and with
// control characters escaped.
func Quote(text string) string {
	const longest = 40
	count := 0
	for at := range text {
		if count++; count > longest {
			return strconv.Quote(text[:at] + "…")
		}
	}
	return strconv.Quote(text)
}
