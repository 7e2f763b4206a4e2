package main

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
)

// standardInput is the FILE that stands for it.
const standardInput = "-"

var errNotRead = errors.New("the input was not read to its end")

// A source is where a problem comes from.
type source struct {
	path string // empty for a problem that is built in
	read func(io.Reader) (problem, error)
}

func (s source) name() string {
	switch s.path {
	case "":
		return "demo"
	case standardInput:
		return "standard input"
	}
	return s.path
}

// load reads the problem, or returns the context's error as soon as it is done.
// Opening or reading a pipe can block for ever, so a goroutine does both.
func (c *console) load(ctx context.Context, s source) (problem, error) {
	type outcome struct {
		problem problem
		err     error
	}
	done := make(chan outcome, 1)
	go func() {
		p, err := c.open(s)
		done <- outcome{p, err}
	}()
	select {
	case <-ctx.Done():
		return problem{}, ctx.Err()
	case o := <-done:
		if ctx.Err() != nil { // Ctrl-C also ends the program that feeds a pipe, which cuts the input short
			return problem{}, ctx.Err()
		}
		return o.problem, o.err
	}
}

func (c *console) open(s source) (problem, error) {
	if s.path == "" || s.path == standardInput {
		return s.read(c.in)
	}
	file, err := os.Open(s.path)
	if err != nil {
		return problem{}, err
	}
	defer file.Close()
	return s.read(file)
}

// statOf describes the file behind a standard stream, or returns nil.
func statOf(stream any) fs.FileInfo {
	if file, ok := stream.(*os.File); ok {
		if info, err := file.Stat(); err == nil {
			return info
		}
	}
	return nil
}

// withoutPath leaves out the system call and the path, for a message that names the file itself.
func withoutPath(err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return failed.Err
	}
	if failed, ok := errors.AsType[*os.LinkError](err); ok {
		return failed.Err
	}
	return err
}

// cause words a library's error for people, who need not know its packages.
func cause(err error) string {
	text := withoutPath(err).Error()
	for {
		switch prefix, rest, _ := strings.Cut(text, ": "); prefix {
		case "qp", "regression", "game", "instances", "framework", "verify", "trace", "plots":
			text = rest
		default:
			return text
		}
	}
}
