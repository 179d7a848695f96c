// Serves franz-go's stand-in for Confluent's schema registry, until standard input closes.
package main

import (
	"encoding/base64"
	"flag"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"strings"

	"github.com/twmb/franz-go/pkg/sr/srfake"
)

func main() {
	port := flag.String("port", "0", "on loopback")
	login := flag.String("login", "", "the USER:PASSWORD to ask for")
	certificate := flag.String("certificate", "", "a PEM file with a key and a certificate, for TLS")
	flag.Parse()

	var options []srfake.Option
	if *login != "" {
		options = append(options, srfake.WithAuth("Basic "+base64.StdEncoding.EncodeToString([]byte(*login))))
	}
	registry := srfake.NewRegistry(options...)
	// srfake finds every schema compatible, so a subject's name asks for the refusal.
	registry.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
		if !strings.Contains(r.URL.Path, "incompatible") {
			return false
		}
		http.Error(w, `{"error_code": 409, "message": "incompatible with an earlier schema"}`, 409)
		return true
	})
	listener, err := net.Listen("tcp", "127.0.0.1:"+*port)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(listener.Addr())
	go func() {
		if *certificate != "" {
			log.Fatal(http.ServeTLS(listener, registry.Handler(), *certificate, *certificate))
		}
		log.Fatal(http.Serve(listener, registry.Handler()))
	}()
	io.Copy(io.Discard, os.Stdin)
}
