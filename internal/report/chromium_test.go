package report

import (
	"bufio"
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/fastcommittor/committor/internal/testenv"
)

// A browser is a headless Chromium, driven by the DevTools protocol over a pipe.
type browser struct {
	t       *testing.T
	out     *os.File
	in      *bufio.Reader
	session string
	lastID  int
	// What the page in the tab has done since it was opened.
	loaded             bool
	messages, requests []string
}

func startBrowser(t *testing.T) *browser {
	if runtime.GOOS == "windows" {
		testenv.Missing(t, "needs to pass pipes to a program")
	}
	program := testenv.Program(t, "chromium")
	// Not t.TempDir: Chromium's children may write here for a moment after it ends.
	profile := must(os.MkdirTemp("", "fcm-chromium-"))(t)
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	cmd := exec.CommandContext(ctx, program, "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--hide-scrollbars",
		"--no-first-run", "--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--remote-debugging-pipe", "--user-data-dir="+profile)
	commandsRead, commands, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	replies, repliesWritten, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	cmd.ExtraFiles = []*os.File{commandsRead, repliesWritten}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	commandsRead.Close()
	repliesWritten.Close()
	t.Cleanup(func() {
		commands.Close() // which tells Chromium to quit
		_ = cmd.Wait()
		cancel()
		replies.Close()
		os.RemoveAll(profile)
	})

	b := &browser{t: t, out: commands, in: bufio.NewReader(replies)}
	var tab struct{ TargetID, SessionID string }
	b.call("Target.createTarget", object{"url": "about:blank"}, &tab)
	b.call("Target.attachToTarget", object{"targetId": tab.TargetID, "flatten": true}, &tab)
	b.session = tab.SessionID
	for _, domain := range []string{"Page", "Network", "Log", "Runtime"} {
		b.call(domain+".enable", object{}, nil)
	}
	return b
}

type object = map[string]any

// call sends a command and decodes its result, unless that is nil.
func (b *browser) call(method string, params object, result any) {
	b.t.Helper()
	b.lastID++
	command := object{"id": b.lastID, "method": method, "params": params}
	if b.session != "" {
		command["sessionId"] = b.session
	}
	must(b.out.Write(append(must(json.Marshal(command))(b.t), 0)))(b.t)
	for {
		id, reply := b.receive()
		if id != b.lastID {
			continue
		}
		if result != nil {
			if err := json.Unmarshal(reply, result); err != nil {
				b.t.Fatalf("%s: %v", method, err)
			}
		}
		return
	}
}

// receive reads one message. It notes an event, and returns a reply.
func (b *browser) receive() (id int, result json.RawMessage) {
	b.t.Helper()
	text := must(b.in.ReadBytes(0))(b.t)
	var m struct {
		ID            int
		Method        string
		Result, Error json.RawMessage
		Params        struct{ Request struct{ URL string } }
	}
	if err := json.Unmarshal(text[:len(text)-1], &m); err != nil || m.Error != nil {
		b.t.Fatalf("Chromium said %.300s (%v)", text, err)
	}
	switch m.Method {
	case "Page.loadEventFired":
		b.loaded = true
	case "Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown":
		b.messages = append(b.messages, string(text))
	case "Page.javascriptDialogOpening":
		b.t.Fatalf("the page ran a script: %s", text)
	case "Network.requestWillBeSent":
		if url := m.Params.Request.URL; !strings.HasPrefix(url, "data:") && !strings.HasSuffix(url, "/page.html") {
			b.requests = append(b.requests, url)
		}
	}
	return m.ID, m.Result
}

// open shows a page, as a file, in a window of the given width.
func (b *browser) open(page string, width int) {
	path := filepath.Join(b.t.TempDir(), "page.html")
	if err := os.WriteFile(path, []byte(page), 0o666); err != nil {
		b.t.Fatal(err)
	}
	b.call("Emulation.setDeviceMetricsOverride", object{"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": false}, nil)
	b.loaded, b.messages, b.requests = false, nil, nil
	b.call("Page.navigate", object{"url": "file://" + path}, nil)
	for !b.loaded {
		b.receive()
	}
}

// evaluate decodes the value of a JavaScript expression, which may be a promise.
func (b *browser) evaluate(expression string, value any) {
	b.t.Helper()
	var reply struct {
		Result           struct{ Value json.RawMessage }
		ExceptionDetails json.RawMessage
	}
	b.call("Runtime.evaluate", object{"expression": expression, "returnByValue": true, "awaitPromise": true}, &reply)
	if err := json.Unmarshal(reply.Result.Value, value); err != nil || reply.ExceptionDetails != nil {
		b.t.Fatalf("%v: %s", err, reply.ExceptionDetails)
	}
}
