package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/internal/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"fcm": main})
}

// scriptCommands extends the scripts' language.
var scriptCommands = map[string]func(ts *testscript.TestScript, neg bool, args []string){
	"status":     cmdStatus,
	"json":       cmdJSON,
	"array":      cmdArray,
	"samearrays": cmdSameArrays,
	"python":     cmdPython,
}

// TestScripts runs each file in testdata/script. $ROOT is the repository and
// $SHARED the data beside it. A script says what else it needs in lines such as
//
//	# needs shared data/truth
//	# needs python numpy scipy
//	# needs program gcc
func TestScripts(t *testing.T) {
	files, err := filepath.Glob("testdata/script/*.txt*")
	if err != nil || len(files) == 0 {
		t.Fatalf("found no scripts: %v", err)
	}
	root := testenv.Root(t)
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), filepath.Ext(file)), func(t *testing.T) {
			t.Parallel()
			python := checkNeeds(t, file)
			testscript.Run(t, testscript.Params{
				Files: []string{file},
				Cmds:  scriptCommands,
				Setup: func(env *testscript.Env) error {
					env.Setenv("ROOT", root)
					env.Setenv("SHARED", filepath.Join(root, "..", "shared"))
					env.Setenv("PYTHON", python)
					return useEmulator(env)
				},
			})
		})
	}
}

// useEmulator makes scripts run fcm through FCM_TEST_EMULATOR, if that is set,
// as they must when the tests themselves are emulated.
func useEmulator(env *testscript.Env) error {
	emulator := os.Getenv("FCM_TEST_EMULATOR")
	if emulator == "" {
		return nil
	}
	program, err := exec.LookPath("fcm")
	if err != nil {
		return err
	}
	dir := env.Getenv("TMPDIR")
	env.Setenv("EMULATOR", emulator)
	env.Setenv("EMULATED", program)
	env.Setenv("PATH", dir+string(filepath.ListSeparator)+env.Getenv("PATH"))
	return os.WriteFile(filepath.Join(dir, "fcm"), []byte("#!/bin/sh\nexec \"$EMULATOR\" \"$EMULATED\" \"$@\"\n"), 0o777)
}

// checkNeeds ends the test if something is missing, and returns the Python to use.
func checkNeeds(t *testing.T, file string) (python string) {
	script, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(script)) {
		need, ok := strings.CutPrefix(line, "# needs ")
		if !ok {
			continue
		}
		switch words := strings.Fields(need); words[0] {
		case "shared":
			testenv.Shared(t, words[1:]...)
		case "python":
			python = testenv.Python(t, words[1:]...)
		case "program":
			testenv.Program(t, words[1])
		default:
			t.Fatalf("unknown need %q", need)
		}
	}
	return python
}

// status CODE PROGRAM ARGS...: runs a program that must exit with CODE.
func cmdStatus(ts *testscript.TestScript, _ bool, args []string) {
	got := "exit status 0"
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		got = err.Error()
	}
	if got != "exit status "+args[0] {
		ts.Fatalf("%s, want %s", got, args[0])
	}
}

// json KEY [LOW HIGH]: standard output is one JSON object that has KEY, which
// may be a path such as flux_interval.0, with a number between LOW and HIGH.
func cmdJSON(ts *testscript.TestScript, _ bool, args []string) {
	var value any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &value))
	for key := range strings.SplitSeq(args[0], ".") {
		switch parent := value.(type) {
		case map[string]any:
			value = parent[key]
		case []any:
			value = parent[int(scriptNumber(ts, key))]
		default:
			value = nil
		}
		if value == nil {
			ts.Fatalf("the output has no %s", args[0])
		}
	}
	if len(args) == 3 {
		v, isNumber := value.(float64)
		if !isNumber || v < scriptNumber(ts, args[1]) || v > scriptNumber(ts, args[2]) {
			ts.Fatalf("%s = %v, want %s to %s", args[0], value, args[1], args[2])
		}
	}
}

// array FILE[:NAME] SHAPE [LOW HIGH]: the array has a shape such as 100x3, and
// its values lie between LOW and HIGH.
func cmdArray(ts *testscript.TestScript, _ bool, args []string) {
	values, shape := scriptArray(ts, args[0])
	if shape != args[1] {
		ts.Fatalf("the shape is %s, want %s", shape, args[1])
	}
	if len(args) == 4 {
		low, high := scriptNumber(ts, args[2]), scriptNumber(ts, args[3])
		for i, v := range values {
			if !(low <= v && v <= high) {
				ts.Fatalf("value %d is %v, want %v to %v", i, v, low, high)
			}
		}
	}
}

// [!] samearrays FILE[:NAME] FILE[:NAME] [TOLERANCE]
func cmdSameArrays(ts *testscript.TestScript, neg bool, args []string) {
	a, shapeA := scriptArray(ts, args[0])
	b, shapeB := scriptArray(ts, args[1])
	tolerance := 0.0
	if len(args) == 3 {
		tolerance = scriptNumber(ts, args[2])
	}
	difference := ""
	if shapeA != shapeB {
		difference = fmt.Sprintf("the shapes are %s and %s", shapeA, shapeB)
	}
	for i := 0; difference == "" && i < len(a); i++ {
		if !(a[i]-b[i] <= tolerance && b[i]-a[i] <= tolerance) {
			difference = fmt.Sprintf("value %d is %v and %v", i, a[i], b[i])
		}
	}
	if neg && difference == "" {
		ts.Fatalf("the arrays are the same")
	} else if !neg && difference != "" {
		ts.Fatalf("%s", difference)
	}
}

// python ARGS...: runs the Python that "# needs python" found.
func cmdPython(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(ts.Exec(ts.Getenv("PYTHON"), args...))
}

func scriptNumber(ts *testscript.TestScript, text string) float64 {
	v, err := strconv.ParseFloat(text, 64)
	ts.Check(err)
	return v
}

func scriptArray(ts *testscript.TestScript, spec string) (values []float64, shape string) {
	f, a, err := arrays.OpenArray(ts.MkAbs(spec))
	ts.Check(err)
	defer f.Close()
	values, err = a.Floats()
	ts.Check(err)
	return values, strings.ReplaceAll(arrays.FormatShape(a.Shape), "×", "x")
}
