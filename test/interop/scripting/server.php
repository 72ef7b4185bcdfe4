<?php
// PHP's SoapServer, behind `php -S`. With ?wsdl=ADDRESS it serves that description, and otherwise it has none.
class Service
{
    function echoAny($value) { return $value; }
    function echoItem($item) { return $item; }
    function echoItems($items) { return $items; }
    function add($a, $b) { return $a + $b; }
    function fail() { throw new SoapFault('Client', 'No such item'); }
    function describe($value) { return json_encode($value, JSON_UNESCAPED_UNICODE); }
    function itemAsArray() { return ['id' => 7, 'name' => 'Zoë', 'tags' => ['a']]; }
    function emptyItem() { return []; }

    function sample()
    {
        return (object) [
            'map' => ['stock' => 15, 3 => null], 'list' => [1, 2], 'mixed' => [1, 'a', [true]], 'none' => [],
            'big' => 5000000000, 'price' => 1234567.89, 'nothing' => null,
        ];
    }
}

/** In the document style, PHP passes the wrapper as the one argument and sends the result as the reply's wrapper. */
class Wrapped
{
    function __call($name, $arguments)
    {
        return ["{$name}Result" => (new Service())->$name(...array_values((array) ($arguments[0] ?? [])))];
    }
}

$options = ['uri' => 'urn:shop', 'cache_wsdl' => WSDL_CACHE_NONE, 'features' => SOAP_SINGLE_ELEMENT_ARRAYS];
$server = new SoapServer($_GET['wsdl'] ?? null, $options);
$server->setObject(($_GET['style'] ?? '') === 'wrapped' ? new Wrapped() : new Service());
$server->handle();
