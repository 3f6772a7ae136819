package main

import (
	"path/filepath"
	"strconv"
	"strings"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/safefile"
)

// A columnFile takes one value per point, and replaces its target on Commit.
type columnFile interface {
	Append(values []float64) error
	Commit() error
	Close()
}

var columnFormats = []string{".npy", ".csv", ".txt", ".dat"}

// createColumn chooses the format by the extension. Only CSV shows the name.
func createColumn(path, name string) (columnFile, error) {
	switch extension := strings.ToLower(filepath.Ext(path)); extension {
	case ".csv", ".txt", ".dat":
		file, err := safefile.Create(path)
		column := &textColumn{path: path, file: file}
		if extension == ".csv" {
			column.pending = []byte(name + "\n")
		}
		return column, err
	}
	spool, err := arrays.NewSpool[float64](path)
	return arrayColumn{spool}, err
}

type arrayColumn struct{ *arrays.Spool[float64] }

func (c arrayColumn) Commit() error { return c.SaveNPY() }

type textColumn struct {
	path    string
	file    *safefile.File
	pending []byte
}

func (c *textColumn) Append(values []float64) error {
	for _, v := range values {
		c.pending = append(strconv.AppendFloat(c.pending, v, 'g', -1, 64), '\n')
	}
	_, err := c.file.Write(c.pending)
	c.pending = c.pending[:0]
	return safefile.Explain(c.path, err)
}

func (c *textColumn) Commit() error { return c.file.Commit() }

func (c *textColumn) Close() { c.file.Abort() }
