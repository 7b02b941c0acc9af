package sbi_test

import (
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/wire/sbi"
)

func TestLocationRoots(t *testing.T) {
	for members, want := range map[string]string{
		`"scheme":"http","ipEndPoints":[{"ipv4Address":"192.0.2.2","port":8000},{"ipv6Address":"2001:db8::2"}]`: "http://192.0.2.2:8000 http://[2001:db8::2]",
		`"scheme":"https","ipEndPoints":[{"ipv4Address":"192.0.2.2","port":8443}]`:                              "https://lmf.example.org:8443",
		`"scheme":"http","fqdn":"loc.example.org","apiPrefix":"/a/b/"`:                                          "http://loc.example.org/a/b",
		`"scheme":"http","apiPrefix":"http://192.0.2.3:8000"`:                                                   "http://192.0.2.3:8000",
		`"scheme":"http","nfServiceStatus":"SUSPENDED"`:                                                         "",
	} {
		profile, err := sbi.ReadProfile([]byte(`{"nfInstanceId":"b0000000-0000-4000-8000-000000000001","fqdn":"lmf.example.org",
			"nfServices":[{"serviceName":"nlmf-broadcast"},{"serviceName":"nlmf-loc",` + members + `}]}`))
		var urls []string
		for _, root := range profile.LocationRoots("http", 0) {
			urls = append(urls, root.URL)
		}
		if got := strings.Join(urls, " "); err != nil || got != want {
			t.Errorf("%s: got %q, %v; want %q", members, got, err, want)
		}
	}
}
