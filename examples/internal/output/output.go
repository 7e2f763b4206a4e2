// Package output writes the files of the examples.
package output

import (
	"crypto/rand"
	"fmt"
	"image"
	"image/png"
	"os"
	"path/filepath"
)

// PNG writes a picture, and makes its folder if there is none. It goes through a
// temporary file, so that a failure leaves an earlier picture as it was.
func PNG(path string, picture image.Image) error {
	if err := replace(path, picture); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

func replace(path string, picture image.Image) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	draft, err := os.Create(path + "." + rand.Text())
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	defer draft.Close()
	encoder := png.Encoder{CompressionLevel: png.BestCompression}
	if err := encoder.Encode(draft, picture); err != nil {
		return err
	}
	if err := draft.Close(); err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}
