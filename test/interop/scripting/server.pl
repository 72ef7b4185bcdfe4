# SOAP::Lite's server. It answers one request for each line of JSON on its standard input.
use strict;
use utf8;
use JSON::PP;
use SOAP::Lite;

package Shop;
sub echoAny { $_[1] }
sub echoItem { $_[1] }
sub echoItems { $_[1] }
sub add { $_[1] + $_[2] }
sub fail { die SOAP::Fault->faultcode('Client')->faultstring('No such item') }
sub describe { JSON::PP->new->canonical->allow_nonref->encode($_[1]) }
sub sample { { map => { 'in stock' => 15 }, list => [1, 2], none => [], nothing => undef, item => bless({ id => 7 }, 'Thing') } }

package main;
$| = 1;
my $json = JSON::PP->new->utf8->ascii->allow_nonref;
print "ready\n";
while (my $line = <STDIN>) {
    my $request = $json->decode($line);
    my $server = SOAP::Server->new(dispatch_with => { 'urn:shop' => 'Shop' });
    $server->on_action(sub { });
    $server->serializer->xmlschema($request->{schema});
    utf8::encode(my $body = $request->{body});
    utf8::decode(my $reply = $server->handle($body));
    print $json->encode($reply), "\n";
}
