package main

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// A draft is an output file in the making. It lies beside its destination under
// another name, so that the destination is replaced whole or not at all.
type draft struct {
	*os.File
	destination string // empty for a device or a pipe, which is written directly
}

// drafts holds those of an invocation. A signal handler may discard them.
type drafts struct {
	mutex sync.Mutex
	open  []*draft
}

// create fails if the path could not be written.
func (d *drafts) create(path string) (*draft, error) {
	made, err := newDraft(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.open = append(d.open, made)
	return made, nil
}

// discard removes the drafts that were not published.
func (d *drafts) discard() {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	for _, file := range d.open {
		file.Close()
		if file.destination != "" {
			os.Remove(file.Name())
		}
	}
	d.open = nil
}

func newDraft(path string) (*draft, error) {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return nil, err
	case old.Mode()&fs.ModeNamedPipe != 0:
		file, err := os.OpenFile(path, os.O_WRONLY|withoutBlocking, 0)
		if err != nil {
			return nil, errors.New("nothing is reading from this pipe")
		}
		return &draft{File: file}, nil
	default:
		// Opening changes nothing, and tells whether the file may be written.
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil || !old.Mode().IsRegular() {
			return &draft{File: file}, err
		}
		file.Close()
	}
	path = resolved(path)
	file, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".nehpe-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errors.New("its folder does not exist")
	}
	if err == nil && old != nil {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	return &draft{file, path}, err
}

// resolved follows symbolic links, so that publishing replaces a link's target.
func resolved(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	} else if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		path = filepath.Join(folder, filepath.Base(path))
	}
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return path
}

// replaces reports whether publishing would overwrite a file.
func (d *draft) replaces() bool {
	_, err := os.Lstat(d.destination)
	return err == nil
}

func (d *draft) publish() error {
	if err := d.Close(); err != nil || d.destination == "" {
		return err
	}
	return os.Rename(d.Name(), d.destination)
}
