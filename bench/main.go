// Command bench measures fcm against its targets, with the peers in the same run.
//
//	go run ./bench [flags] SUITE[/PART]...
//
// Run it from the top of the repository. Without arguments it lists the suites.
package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A suite is a group of measurements on one topic.
type suite struct {
	name, about string
	parts       []part
}

// A part adds rows to the table, and can be run alone.
type part struct {
	name string
	run  func(b *bench)
}

var suites []suite

// register adds a suite. Call it from init.
func register(name, about string, parts ...part) {
	suites = append(suites, suite{name, about, parts})
}

func main() {
	b := &bench{}
	cache, _ := os.UserCacheDir() // without one, the cache is in the current folder
	flag.StringVar(&b.dataDir, "data", "../shared/data", "`folder` with truth/ and alanine/")
	flag.StringVar(&b.cacheDir, "cache", filepath.Join(cache, "fcm-bench"), "`folder` that keeps the peers' pairs between runs")
	flag.StringVar(&b.pythonPath, "python", "/usr/bin/python3", "`Python` that runs the peers")
	flag.StringVar(&b.fcmPath, "fcm", "", "measure this `binary` in place of a fresh build")
	flag.IntVar(&b.maxSeeds, "seeds", 0, "average over at most `N` seeds, for a quick look")
	flag.Usage = usage
	flag.Parse()
	parts, err := selectParts(flag.Args())
	if err != nil {
		fmt.Fprintf(os.Stderr, "bench: %v\n\n", err)
		usage()
		os.Exit(2)
	}
	if err := b.runAll(parts); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func usage() {
	fmt.Fprint(os.Stderr, "Usage: go run ./bench [flags] all | SUITE[/PART]...\n\nSuites and their parts:\n")
	for _, s := range suites {
		var names []string
		for _, p := range s.parts {
			names = append(names, p.name)
		}
		fmt.Fprintf(os.Stderr, "  %-10s %s\n  %-10s (%s)\n", s.name, s.about, "", strings.Join(names, ", "))
	}
	fmt.Fprint(os.Stderr, "\nFlags:\n")
	flag.PrintDefaults()
}

// selectParts returns the parts that the arguments name, as SUITE/PART.
func selectParts(args []string) ([]part, error) {
	if len(args) == 0 {
		return nil, fmt.Errorf("name a suite")
	}
	var parts []part
	for _, arg := range args {
		before := len(parts)
		for _, s := range suites {
			for _, p := range s.parts {
				if name := s.name + "/" + p.name; slices.Contains([]string{"all", s.name, name}, arg) {
					parts = append(parts, part{name, p.run})
				}
			}
		}
		if len(parts) == before {
			return nil, fmt.Errorf("there is no suite or part %q", arg)
		}
	}
	return parts, nil
}
