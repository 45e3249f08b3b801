let swap (items : int array) i j = let x = items.(i) in items.(i) <- items.(j); items.(j) <- x
let rec sort (items : int array) low high =
  if high - low >= 2 then begin
    let pivot = items.(high - 1) and border = ref low in
    for i = low to high - 2 do if items.(i) < pivot then (swap items i !border; incr border) done;
    swap items !border (high - 1);
    sort items low !border;
    sort items (!border + 1) high
  end
let () = Scanf.scanf " %d" (fun n ->
  let items = Array.init n (fun i -> i) and seed = ref 42 in
  for i = 0 to n - 1 do seed := !seed * 48271 mod 2147483647; swap items i (!seed mod (i + 1)) done;
  sort items 0 n;
  Printf.printf "%d\n" (Array.fold_left (fun sum x -> (sum * 31 + x) mod 1000000007) 0 items))
